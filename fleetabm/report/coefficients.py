"""The coefficients of the vessels' choice models, as tables and plots."""

from functools import lru_cache

import pandas as pd
from matplotlib.figure import Figure

from fleetabm.experiment.results import Results
from fleetabm.report.confidential import shown_rows
from fleetabm.report.phrases import rounded
from fleetabm.report.style import along_names, colour, marker, new_figure, plain
from fleetabm.report.tables import DECISIONS, alike

# A covariate with a term for more options than this, such as a constant for each zone, would drown the others.
_MOST_OPTIONS = 12


@lru_cache(2)
def _terms(results: Results) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those that are shown one by one, and the rest."""
    table = shown_rows(results, "coefficients")
    table = table.assign(covariate=[term.partition(":")[0] for term in table["term"]])
    many = table.groupby(["decision", "covariate"], observed=True)["term"].transform("nunique") > _MOST_OPTIONS
    many &= table["term"] != table["covariate"]
    return table[~many], table[many]


def _estimate(row: pd.Series) -> str:
    estimate, margin = row["estimate"], 1.96 * row["std_error"]
    if margin > 0:
        return f"{rounded(estimate)} ({rounded(estimate - margin)} to {rounded(estimate + margin)})"
    return f"{estimate:.3g}" + (" (held fixed)" if margin == 0 else "")


def coefficient_tables(results: Results) -> dict[str, pd.DataFrame]:
    """A table for each decision, with one column for all the fleets that decide alike."""
    (table, _), tables = _terms(results), {}
    for decision in DECISIONS:
        rows = table[table["decision"] == decision]
        if rows.empty:
            continue
        terms = rows.drop_duplicates("term").set_index("term", drop=False)
        # A term for one alternative has its covariate's meaning, which is worth saying only once.
        bare = terms["covariate"].duplicated() | (terms["covariate"] == "constant") | (terms["meaning"] == "")
        columns = {"term": (terms["term"] + ": " + terms["meaning"]).mask(bare, terms["term"])}
        for fleets, some in alike(rows, len(results.scenario.fleets)).items():
            columns[f"for {fleets}" if fleets else "coefficient"] = some.set_index("term").apply(_estimate, axis=1)
        tables[decision] = pd.DataFrame(columns, index=terms.index).fillna("")
    return tables


def terms_not_listed(results: Results) -> list[str]:
    return [
        f"The model of {DECISIONS[decision]} also has {rows['term'].nunique():,} terms '{covariate}:option', from "
        f"{rounded(rows['estimate'].min())} to {rounded(rows['estimate'].max())}. They are in coefficients.parquet."
        for (decision, covariate), rows in _terms(results)[1].groupby(["decision", "covariate"], observed=True)
    ]


def coefficient_plot(results: Results, decision: str, fitted_only: bool = False) -> Figure | None:
    if "coefficients" not in results:
        return None
    table = _terms(results)[0]
    table = table[table["decision"] == decision]
    if fitted_only:
        table = table[table["fleet"].isin(table["fleet"][table["std_error"] > 0])]
    if not (models := alike(table, len(results.scenario.fleets))):
        return None
    terms = pd.Index(pd.concat(models.values())["term"].unique())
    plot = new_figure(
        10, 1.0 + 0.4 * any(models) + len(terms) * (0.15 + 0.08 * len(models)), results.scenario.synthetic
    )
    axes = plot.subplots()
    for number, rows in enumerate(models.values()):
        at = terms.get_indexer(rows["term"]) + 0.7 * (number - (len(models) - 1) / 2) / len(models)
        axes.plot(rows["estimate"], at, marker(number), color=colour(number), ms=5)
        margin = 1.96 * rows["std_error"]
        axes.hlines(at, rows["estimate"] - margin, rows["estimate"] + margin, colour(number))
    along_names(axes, list(terms), "Coefficient (change in log-odds for one unit of the term)")
    axes.grid(axis="y", color="0.95")
    if any(models):
        labels = [plain(fleets, 50) for fleets in models]
        plot.legend(axes.lines[: len(models)], labels, loc="outside lower center", ncols=2, frameon=False)
    return plot
