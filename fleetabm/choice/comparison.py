"""Several fits side by side."""

from collections.abc import Mapping

import pandas as pd

from fleetabm.choice.hypotheses import same_choices
from fleetabm.choice.problems import InferenceWarning, warn
from fleetabm.choice.results import ChoiceResults
from fleetabm.errors import InputError

# The row's name, and the attribute and format of its figure.
STATISTICS = {
    "Cases": ("nobs", "d"),
    "Log-likelihood": ("llf", ".2f"),
    "AIC": ("aic", ".2f"),
    "BIC": ("bic", ".2f"),
}
LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    # A bracket or star that begins a row would be read as an option of the line break before it.
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}"}
)


class Comparison:
    """A table of fits, given by name: `Comparison({"plain": first, "nested": second})`. Print it, or export it."""

    def __init__(self, fits: Mapping[str, ChoiceResults]) -> None:
        if (
            not isinstance(fits, Mapping)
            or not fits
            or not all(isinstance(fit, ChoiceResults) for fit in fits.values())
        ):
            raise InputError("Give the results of fit() by name, as in Comparison({'plain': first, 'nested': second}).")
        self._fits = {str(name): fit for name, fit in fits.items()}
        self._terms = list(dict.fromkeys(term for fit in fits.values() for term in fit.params.index))
        first, *others = fits.values()
        if not all(same_choices(first.model, fit.model) for fit in others):
            warn(
                "The fits are to different data, so their log-likelihoods, AIC and BIC do not compare.",
                InferenceWarning,
            )

    def to_frame(self) -> pd.DataFrame:
        """Unrounded numbers: a row for each term and statistic, and `estimate` and `std_error` under each fit."""
        columns = {}
        for name, fit in self._fits.items():
            statistics = [getattr(fit, attribute) for attribute, _ in STATISTICS.values()]
            columns[name, "estimate"] = [*fit.params.reindex(self._terms), *statistics]
            columns[name, "std_error"] = [*fit.bse.reindex(self._terms), *[float("nan")] * len(statistics)]
        return pd.DataFrame(columns, [*self._terms, *STATISTICS])

    def _sections(self) -> list[list[list[str]]]:
        """The cells of the heading, of the terms and of the statistics."""
        fits, body = self._fits.values(), []
        estimates = [fit.params.map("{:.4g}".format) for fit in fits]
        errors = [fit.bse.map("({:.4g})".format).where(fit.model._free, "(fixed)") for fit in fits]
        for term in self._terms:
            body += [
                [term, *(each.get(term, "") for each in estimates)],
                ["", *(each.get(term, "") for each in errors)],
            ]
        foot = [[row, *(format(getattr(fit, key), style) for fit in fits)] for row, (key, style) in STATISTICS.items()]
        return [[["", *self._fits]], body, [*foot, ["(Standard errors)", *(fit.cov_type for fit in fits)]]]

    def to_text(self) -> str:
        sections = self._sections()
        widths = [max(map(len, cells)) for cells in zip(*(row for rows in sections for row in rows), strict=True)]

        def line(row: list[str]) -> str:
            return "   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()

        rule = "-" * (sum(widths) + 3 * len(self._fits))
        return f"\n{rule}\n".join("\n".join(map(line, rows)) for rows in sections)

    def to_latex(self) -> str:
        """A `tabular` that needs no LaTeX package."""
        lines = [r"\begin{tabular}{l" + "r" * len(self._fits) + "}", r"\hline"]
        for rows in self._sections():
            lines += [*(" & ".join(cell.translate(LATEX) for cell in row) + r" \\" for row in rows), r"\hline"]
        return "\n".join([*lines, r"\end{tabular}"])

    def __repr__(self) -> str:
        return self.to_text()
