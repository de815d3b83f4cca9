"""The results of a fit, as statsmodels presents them."""

import os
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.stats import norm
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from fleetabm.choice import hypotheses, validation
from fleetabm.choice.fitted import FittedModel
from fleetabm.choice.newton import Search
from fleetabm.choice.specification import SAMPLING_CORRECTION
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers

if TYPE_CHECKING:
    from fleetabm.choice.estimator import Estimator


class ChoiceResults(LikelihoodModelResults):
    """Estimates labelled by term. A fixed parameter has a standard error of 0, and no z or p-value.

    `nobs` counts cases. `llnull` is the log-likelihood of equal shares, which `prsquared` is measured from.
    """

    def __init__(
        self,
        model: "Estimator",
        search: Search,
        covariance: Floats,
        cov_type: str,
        groups: str | None,
        clusters: Integers | None,
    ) -> None:
        self._specification = model._specification
        names = self._specification.names
        super().__init__(model, pd.Series(search.params, names), covariance)
        self.cov_type, self.iterations = cov_type, search.iterations
        self._groups, self._clusters = groups, clusters
        self.nobs, self.df_model = len(model._weights), int(model._free.sum())
        self.df_resid = self.nobs - self.df_model
        self._value = search.derivatives.value
        self.llnull = -float(np.sum(model._weights * np.log(np.diff(model._layout.starts))))
        self.prsquared = 1 - self.llf / self.llnull
        self.aic = 2 * self.df_model - 2 * self.llf
        self.bic = float(np.log(model._weights.sum())) * self.df_model - 2 * self.llf

    @property
    def llf(self) -> float:
        return self._value

    @property
    def bse(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.normalized_cov_params)), self.params.index)

    @property
    def tvalues(self) -> pd.Series:
        return self.params / self.bse.where(self.model._free)

    @property
    def pvalues(self) -> pd.Series:
        return pd.Series(2 * norm.sf(np.abs(self.tvalues)), self.params.index)

    def cov_params(self, *arguments: Any, **options: Any) -> Any:
        matrix = super().cov_params(*arguments, **options)
        return matrix if arguments or options else pd.DataFrame(matrix, self.params.index, self.params.index)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        return pd.DataFrame(super().conf_int(alpha), self.params.index)

    def _on_arrays(self) -> LikelihoodModelResults:
        """statsmodels' tests expect `params` to be a bare array."""
        bare = LikelihoodModelResults(self.model, self.params.to_numpy(), self.normalized_cov_params)
        bare.df_resid = self.df_resid
        return bare

    def t_test(self, *arguments: Any, **options: Any) -> Any:
        """statsmodels' z test of each linear restriction, such as "price = -0.02"."""
        return self._on_arrays().t_test(*arguments, **options)

    def wald_test(self, r_matrix: Any, *arguments: Any, **options: Any) -> Any:
        """statsmodels' joint test of linear restrictions, such as "income_boat = 0, income_pier = 0"."""
        return self._on_arrays().wald_test(r_matrix, *arguments, **({"scalar": True} | options))

    def fitted_model(self) -> FittedModel:
        """The model without its data, to save, predict with or simulate from."""
        return FittedModel(self._specification, self.params.copy(), self.cov_params(), {})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model as JSON, for `FittedModel.load`."""
        self.fitted_model().save(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> FittedModel:
        """The same as `FittedModel.load`. It replaces statsmodels' method, which would unpickle the file."""
        return FittedModel.load(path)

    def remove_data(self) -> None:
        raise InputError("Results keep their data. For the model without them, call fitted_model().")

    def predict(self, data: pd.DataFrame | None = None, *, given_earlier_choices: bool = False) -> Any:
        """See `FittedModel.predict`. Without `data`, the estimation data."""
        return self.fitted_model().predict(self._or_own(data), given_earlier_choices=given_earlier_choices)

    def _or_own(self, data: pd.DataFrame | None) -> pd.DataFrame:
        return self.model._frame if data is None else data

    def elasticities(self, variable: str, data: pd.DataFrame | None = None, **options: Any) -> pd.DataFrame:
        """See `FittedModel.elasticities`. Without `data`, the estimation data and their weights."""
        return self.fitted_model().elasticities(variable, self._or_own(data), **self._weighted(data, options))

    def marginal_effects(self, variable: str, data: pd.DataFrame | None = None, **options: Any) -> pd.DataFrame:
        """See `FittedModel.marginal_effects`. Without `data`, the estimation data and their weights."""
        return self.fitted_model().marginal_effects(variable, self._or_own(data), **self._weighted(data, options))

    def _weighted(self, data: pd.DataFrame | None, options: dict[str, Any]) -> dict[str, Any]:
        return {"weights": self.model._weight_column} | options if data is None else options

    def willingness_to_pay(self, **options: Any) -> pd.DataFrame:
        """See `FittedModel.willingness_to_pay`."""
        return self.fitted_model().willingness_to_pay(**options)

    def logsum(self, data: pd.DataFrame | None = None) -> pd.Series:
        """See `FittedModel.logsum`. Without `data`, the estimation data."""
        return self.fitted_model().logsum(self._or_own(data))

    def welfare_change(self, before: pd.DataFrame, after: pd.DataFrame, **options: Any) -> pd.Series:
        """See `FittedModel.welfare_change`."""
        return self.fitted_model().welfare_change(before, after, **options)

    def likelihood_ratio_test(self, restricted: "ChoiceResults") -> hypotheses.ChiSquared:
        """Test a special case of this model, fitted to the same data. Gives `statistic`, `df` and `pvalue`."""
        return hypotheses.likelihood_ratio(self, restricted)

    def hausman_mcfadden_test(self, drop: Iterable[Hashable]) -> hypotheses.ChiSquared:
        """Test the independence of irrelevant alternatives, by fitting again without the alternatives in `drop`."""
        return hypotheses.hausman_mcfadden(self, drop)

    def validate(
        self, *, time: str | None = None, test_from: Any = None, groups: str | None = None, folds: int | None = None
    ) -> pd.DataFrame:
        """Fit again to some cases and score the rest, beside two naive rivals: `log_loss`, `top1` and `cases`.

        Either hold out the cases whose column `time` is `test_from` or later, or deal the values of the column `groups`
        into `folds` (by default 5) and hold out each in turn.
        """
        return validation.validate(self.model, time, test_from, groups, folds)

    def _notes(self) -> list[str]:
        specification, model = self._specification, self.model
        errors = self.cov_type
        if self._clusters is not None:
            errors = f"clustered by {self._groups} ({self._clusters.max() + 1:,} groups)"
        notes = [f"Formula: {specification.formula}", f"Standard errors: {errors}"]
        if specification.chooser:
            notes.append(f"Base alternative: {specification.base}")
        if specification.nests:
            nested = {each for members in specification.nests.values() for each in members}
            if alone := [each for each in specification.alternatives if each not in nested]:
                notes.append(f"In no nest: {', '.join(alone)}")
        if specification.random:
            kinds = ", ".join(f"{name} ({kind})" for name, kind in specification.random.items())
            unit = specification.panel or specification.case
            notes.append(f"Random: {kinds}; {specification.draws} Halton draws for each {unit}")
            if set(specification.random.values()) != {"normal"}:
                notes.append("A lognormal's two parameters describe the logarithm of the coefficient's size.")
        if model._weight_column:
            kind = "sampling weights" if self.cov_type in ("robust", "cluster") else "counts of identical cases"
            notes.append(f"Weights: {model._weight_column}, read as {kind}")
        if specification.offset:
            notes.append(f"Offset: {specification.offset}")
        if SAMPLING_CORRECTION in model._layout.data.columns:
            notes.append(
                "Alternatives are sampled. The log-likelihood is that of the sampled sets, with the correction."
            )
        return notes

    def summary(self, alpha: float = 0.05) -> Summary:
        """A table to print, with `as_text`, `as_latex`, `as_html` and `as_csv`."""
        facts = [
            ["Cases:", f"{self.nobs:d}", "Log-likelihood:", f"{self.llf:.4f}"],
            ["Alternatives:", f"{len(self._specification.alternatives)}", "With equal shares:", f"{self.llnull:.4f}"],
            ["Free parameters:", f"{self.df_model}", "Pseudo R-squared:", f"{self.prsquared:.4f}"],
            ["AIC:", f"{self.aic:.2f}", "BIC:", f"{self.bic:.2f}"],
        ]
        columns = (self.params, self.bse, self.tvalues, self.pvalues, *self.conf_int(alpha).to_numpy().T)
        # Significant digits, since a coefficient on dollars or kilograms would round to 0.0000.
        rows = [
            [f"{value:.6g}", f"{error:.4g}", f"{z:.2f}", f"{p:.3f}", f"{low:.4g}", f"{high:.4g}"]
            if free
            else [f"{value:.6g}", "fixed", "", "", "", ""]
            for free, value, error, z, p, low, high in zip(self.model._free, *columns, strict=True)
        ]
        headers = ["coef", "std err", "z", "P>|z|", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
        summary = Summary()
        title = f"{self._specification.family.capitalize()} logit"
        summary.tables.append(SimpleTable(facts, title=title, txt_fmt={"data_aligns": "lrlr", "colsep": "   "}))
        summary.tables.append(SimpleTable(rows, headers, list(self.params.index), txt_fmt={"colsep": "   "}))
        summary.add_extra_txt(self._notes())
        return summary
