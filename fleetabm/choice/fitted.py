"""A fitted model without its data: what is saved, sent to workers and acted on."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import storage
from fleetabm.choice.evaluator import Evaluator
from fleetabm.choice.layout import Layout
from fleetabm.choice.mixing import Mixing
from fleetabm.choice.prediction import Prediction, as_long
from fleetabm.choice.specification import Specification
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

    @property
    def _values(self) -> Floats:
        return np.array(self.params[self._specification.names], dtype=np.float64)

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

    def linear_coefficients(self) -> dict[str, float] | None:
        """{column: coefficient} if this is a plain logit whose utility is just their sum of products, else None."""
        specification = self._specification
        simple = all(len(term) == 1 and term[0].bare for term in specification.parsed.generic)
        if self.family != "conditional" or specification.specific or specification.levels or specification.offset:
            return None
        return dict(zip(specification.names, self._values.tolist(), strict=True)) if simple else None

    def on(self, alternatives: Sequence[str]) -> Evaluator:
        """An evaluator of probabilities over these alternatives, in this order, from arrays."""
        return Evaluator(self._specification, self._values, alternatives)

    def tastes(self, standard_normal_draws: Floats) -> Floats:
        """The random coefficients (n, random terms) that independent standard normal draws of that shape stand for."""
        draws, terms = np.asarray(standard_normal_draws, dtype=np.float64), len(self.random_terms)
        if draws.ndim != 2 or draws.shape[1] != terms:
            raise InputError(f"The draws must have the shape (n, {terms}), a column a random term, not {draws.shape}.")
        return Mixing(self._specification).coefficients(self._values, draws[:, :, None])[:, :, 0]
