"""A fitted model without its data: what is saved, sent to workers and acted on."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import storage, welfare
from fleetabm.choice.effects import effects
from fleetabm.choice.evaluator import Evaluator
from fleetabm.choice.layout import Layout
from fleetabm.choice.mixing import Mixing
from fleetabm.choice.prediction import Prediction, as_long
from fleetabm.choice.specification import SAMPLING_CORRECTION, Specification
from fleetabm.errors import InputError
from fleetabm.kernels import Floats


class FittedModel:
    """Get one from `results.fitted_model()` or `FittedModel.load(path)`.

    `params` and `covariance` are labelled by term. `metadata` is yours: any JSON, saved and restored with the model.
    """

    def __init__(
        self, specification: Specification, params: pd.Series, covariance: pd.DataFrame, metadata: dict[str, Any]
    ) -> None:
        self._specification = specification
        self.params, self.covariance, self.metadata = params, covariance, metadata

    def __repr__(self) -> str:
        return f"<FittedModel: {self.family} logit, {self.formula}>"

    @property
    def family(self) -> str:
        """One of "conditional", "multinomial", "nested" and "mixed"."""
        return self._specification.family

    @property
    def formula(self) -> str:
        return self._specification.formula

    @property
    def variables(self) -> list[str]:
        """The columns that utility is computed from, the offset included and the alternative's own name left out."""
        return list(self._specification.variables)

    @property
    def random_terms(self) -> list[str]:
        """A mixed logit's random coefficients, in the order of `params`."""
        return list(self._specification.random_terms)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON in UTF-8. Every number is restored exactly."""
        storage.write(path, self._specification, self.params, self.covariance, self.metadata)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "FittedModel":
        """Read a saved model. Nothing in the file is run as code."""
        return cls(*storage.read(path))

    def predict(self, data: pd.DataFrame, *, given_earlier_choices: bool = False) -> pd.Series | pd.DataFrame:
        """The probability of each row, 0 where it is unavailable. The data need no outcome column.

        A multinomial logit fitted to one row a case gives a column for each alternative instead.
        `given_earlier_choices` lets a panel mixed logit learn each person's tastes from their earlier cases, in the
        order of the case ids. That needs the outcome, and the probabilities multiply to the panel's likelihood.
        """
        specification = self._specification
        if given_earlier_choices and not specification.panel:
            raise InputError("given_earlier_choices applies only to a mixed logit fitted with panel=.")
        layout = Layout.read(as_long(data, specification, outcome=False), specification)
        prediction, result = Prediction(specification, self._values, layout), np.zeros(len(layout.data))
        if given_earlier_choices:
            result[layout.rows] = prediction.probabilities_given_earlier(layout.chosen(specification))
        else:
            result[layout.rows] = prediction.probabilities()
        if specification.one_row_per_case:
            return pd.DataFrame(result.reshape(len(data), -1), data.index, specification.alternatives)
        return pd.Series(result, data.index, name="probability")

    def _full_sets(self, data: pd.DataFrame, weights: str | None = None) -> Layout:
        long = as_long(data, self._specification, outcome=False, also=(weights,) if weights else ())
        layout = Layout.read(long, self._specification)
        if SAMPLING_CORRECTION in long.columns:
            raise InputError("These data are a sample of the alternatives. Pass the full choice sets.")
        return layout

    def elasticities(
        self,
        variable: str,
        data: pd.DataFrame,
        *,
        alternatives: Iterable[Hashable] | None = None,
        weights: str | None = None,
    ) -> pd.DataFrame:
        """The percentage change in each alternative's expected share (columns) as `variable` rises by 1%.

        Each row raises it in one alternative: all in turn, or those in `alternatives`. A trait of the chooser rises
        in all at once, in the one row "all". `weights` names a column that weights the cases.
        """
        return effects(
            self._specification, self._values, self._full_sets(data, weights), variable, alternatives, weights, True
        )

    def marginal_effects(
        self,
        variable: str,
        data: pd.DataFrame,
        *,
        alternatives: Iterable[Hashable] | None = None,
        weights: str | None = None,
    ) -> pd.DataFrame:
        """The change in each alternative's mean probability for a unit of `variable`, laid out as `elasticities`."""
        return effects(
            self._specification, self._values, self._full_sets(data, weights), variable, alternatives, weights, False
        )

    def willingness_to_pay(
        self, *, cost: str | None = None, revenue: str | None = None, alpha: float = 0.05, method: str = "delta"
    ) -> pd.DataFrame:
        """What a unit of each term is worth in money: `estimate`, `std_error`, and the interval `low` to `high`.

        Name the column in money as `cost` or as `revenue`. `method` is "delta" or "fieller". For a mixed logit the
        estimate is the mean over people.
        """
        model = self._specification, self._values, self._covariance_matrix
        return welfare.willingness_to_pay(*model, welfare.money(*model, cost, revenue), alpha, method)

    def logsum(self, data: pd.DataFrame) -> pd.Series:
        """Each case's expected maximum utility, up to a constant, indexed by case."""
        layout = self._full_sets(data)
        index = data.index if self._specification.one_row_per_case else layout.cases
        return pd.Series(Prediction(self._specification, self._values, layout).logsums(), index, name="logsum")

    def welfare_change(
        self, before: pd.DataFrame, after: pd.DataFrame, *, cost: str | None = None, revenue: str | None = None
    ) -> pd.Series:
        """Each case's gain in money (a loss is negative) when its alternatives or their traits change.

        To close an alternative, leave its rows out of `after`. Name the column in money as `cost` or as `revenue`.
        """
        unit = welfare.money(self._specification, self._values, self._covariance_matrix, cost, revenue)
        return welfare.change(self._specification, self._values, self._full_sets(before), self._full_sets(after), unit)

    def linear_terms(self) -> dict[str, str] | None:
        """Each term's parameter, if this is a plain logit whose utility is just a weighted sum of columns, else None.

        A term is a column, or `column:alternative` where it holds for one alternative. Constants have `constant`.
        """
        specification, parsed = self._specification, self._specification.parsed
        simple = all(len(term) == 1 and term[0].bare for term in (*parsed.generic, *parsed.chooser, *parsed.slopes))
        if not simple or self.family in ("nested", "mixed") or specification.levels or specification.offset:
            return None
        terms = {regressor.name: regressor.name for regressor in specification.generic}
        by_regressor = specification.slots(specification.alternatives).T
        for regressor, slots in zip(specification.specific, by_regressor, strict=True):
            column = regressor.name if regressor.pieces else "constant"
            pairs = zip(specification.alternatives, slots, strict=True)
            terms |= {f"{column}:{each}": specification.names[slot] for each, slot in pairs if slot >= 0}
        return terms

    def linear_coefficients(self) -> dict[str, float] | None:
        """The value of each of `linear_terms`."""
        terms = self.linear_terms()
        return None if terms is None else {term: float(self.params[name]) for term, name in terms.items()}

    def on(self, alternatives: Sequence[str]) -> Evaluator:
        """An evaluator of probabilities over these alternatives, in this order, from arrays."""
        return Evaluator(self._specification, self._values, alternatives)

    def tastes(self, standard_normal_draws: Floats) -> Floats:
        """The random coefficients (n, random terms) that independent standard normal draws of that shape stand for."""
        draws, terms = np.asarray(standard_normal_draws, dtype=np.float64), len(self.random_terms)
        if draws.ndim != 2 or draws.shape[1] != terms:
            raise InputError(f"The draws must have the shape (n, {terms}), a column a random term, not {draws.shape}.")
        return Mixing(self._specification).coefficients(self._values, draws[:, :, None])[:, :, 0]

    # What follows is for the rest of fleetabm, and is no part of the public interface.

    @property
    def _values(self) -> Floats:
        return np.array(self.params[self._specification.names], dtype=np.float64)

    @property
    def _covariance_matrix(self) -> Floats:
        """In the order that derivatives in the parameters have."""
        names = self._specification.names
        return self.covariance.loc[names, names].to_numpy()

    @property
    def _nest_parameters(self) -> list[str]:
        return list(dict.fromkeys(self._specification.nest_parameters.values()))

    def _marginal_utility(self, names: Sequence[str], sign: int) -> welfare.MarginalUtility:
        """What money is worth, where it enters through each of these columns. The `sign` of a cost is -1."""
        return welfare.marginal_utility(self._specification, self._values, names, sign)

    def _with_params(self, params: pd.Series) -> "FittedModel":
        return FittedModel(self._specification, params[self.params.index], self.covariance, self.metadata)

    def _without_offset(self) -> "FittedModel":
        return FittedModel(replace(self._specification, offset=None), self.params, self.covariance, self.metadata)
