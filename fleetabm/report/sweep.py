"""A sweep's page and its summary, from its result folder."""

import pandas as pd

from fleetabm.experiment.results import Results
from fleetabm.experiment.sweep.indices import CONSTANT, FEW_SAMPLES, MAIN_INDEX, NOISY
from fleetabm.report.confidential import hidden_measures
from fleetabm.report.html import embedded, write_page, wrote_withheld
from fleetabm.report.phrases import precise
from fleetabm.report.sweep_plots import grid_plot, indices_plot

_HEADLINES = ("landings", "profit", "final_ssb")
_MOST_ROWS = 40


def _moves(points: pd.DataFrame, by: list[str]) -> pd.Series:
    """Whether the means in each group differ by more than rounding."""
    means = points.groupby(by, sort=False)["mean"]
    return means.max() - means.min() > 1e-11 * means.max().abs()


class SweepAccount:
    def __init__(self, results: Results) -> None:
        self.scenario, self.record = results.scenario, results.info["sweep"]
        self.method, self.keys = self.record["method"], self.record["keys"]
        self.points = results["sweep"].loc[lambda rows: ~rows["measure"].isin(hidden_measures(self.scenario))]
        self.indices = None if self.method == "grid" else results["sensitivity"]
        moves = _moves(self.points, ["measure"])
        self.moving, self.still = list(moves.index[moves]), list(moves.index[~moves])
        self.headlines = [name for name in _HEADLINES if name in self.moving] or self.moving[:1]

    @property
    def title(self) -> str:
        kind = "Sweep" if self.method == "grid" else f"{self.method.title()} sensitivity"
        return f"{kind} of {self.scenario.name}{' (synthetic)' if self.scenario.synthetic else ''}"

    @property
    def scope(self) -> str:
        count, between = self.scenario.replicates, ", " if self.method == "grid" else " to "
        runs = "no chance" if self.scenario.deterministic else f"the same {count:,} replicate{'s' * (count > 1)}"
        keys = "; ".join(f"{key} = {between.join(values)}" for key, values in self.keys.items())
        return f"{self.record['points']:,} points, each with {runs}: {keys}."

    def findings(self) -> list[str]:
        """Whether the ranking of the regimes holds at all points."""
        first, *others = self.scenario.regimes
        found = []
        for regime in others:
            for measure in self.headlines:
                rows = self.points[(self.points["regime"] == regime) & (self.points["measure"] == measure)]
                low, high = (rows[end].fillna(rows["difference"]) for end in ("low", "high"))
                rounding = 1e-11 * rows["mean"].abs()
                higher, lower = (low > rounding).sum(), (high < -rounding).sum()
                counts = {"higher": higher, "lower": lower, "not clearly different": len(rows) - higher - lower}
                where = ", ".join(f"{word} at {count:,}" for word, count in counts.items() if count)
                found.append(f"{measure} under {regime}, against {first}: {where} of the {len(rows):,} points.")
        return found

    def cautions(self) -> list[str]:
        found = list(self.scenario.cautions)
        if self.scenario.replicates == 1 and not self.scenario.deterministic:
            found.append(
                "With one replicate, chance cannot be told from a key's effect. Add --replicates or --deterministic."
            )
        found += [f"{key} changed no measure at all. Check that the scenario uses it." for key in self._idle_keys()]
        if self.indices is None:
            return found
        if self.record["samples"] < (10 if self.method == "morris" else 64):
            found.append(f"With only {self.record['samples']} samples the intervals themselves are unreliable.")
        remedies = {NOISY: "swamped by chance. Add replicates", FEW_SAMPLES: "too loose to rank by. Raise --samples"}
        for doubt, remedy in remedies.items():
            if len(measures := self.indices.loc[self.indices["doubt"] == doubt, "measure"].unique()):
                found.append(f"Some indices of {', '.join(measures)} are {remedy}. They are marked '{doubt}'.")
        return found

    def _idle_keys(self) -> list[str]:
        if self.indices is not None:
            main = self.indices[self.indices["index"] == MAIN_INDEX[self.method]]
            return [key for key, values in main.groupby("key", sort=False)["value"] if not values.fillna(0).any()]
        others = {key: [*self.keys.keys() - {key}, "measure", "regime"] for key in self.keys if len(self.keys[key]) > 1}
        return [key for key, rest in others.items() if not _moves(self.points, rest).any()]

    def table(self, measure: str) -> tuple[str, pd.DataFrame]:
        """A measure's heading, and its results by point or its main index by key."""
        first = next(iter(self.scenario.regimes))
        points = self.points[self.points["measure"] == measure]
        heading = f"{measure} ({points['unit'].iloc[0]})"
        if self.indices is None:
            table = points.loc[points["regime"] == first, list(self.keys)].reset_index(drop=True)
            table = table.map(lambda value: value if isinstance(value, str) else f"{value:.10g}")
            for regime, rows in points.groupby("regime", sort=False):
                if regime == first:
                    errors = [f" ± {precise(error)}" * pd.notna(error) for error in rows["mean_error"]]
                    table[f"Mean: {regime}"] = (rows["mean"].map(precise) + errors).to_numpy()
                else:
                    table[f"Difference: {regime}"] = _with_intervals(rows, "difference")
            more = f", the first {_MOST_ROWS} of {len(table):,} points" * (len(table) > _MOST_ROWS)
            return heading + more, table.head(_MOST_ROWS)
        table, index = pd.DataFrame({"Key": list(self.keys)}), MAIN_INDEX[self.method]
        for name, rows in self.outcomes(measure).items():
            rows = rows[rows["index"] == index]
            cells = zip(_with_intervals(rows, "value", self.method == "sobol"), rows["doubt"], strict=True)
            table[name] = [doubt if doubt == CONSTANT else f"{cell} {doubt}".strip() for cell, doubt in cells]
        return f"{heading}: mu_star" if self.method == "morris" else f"{measure}: total share of variance", table

    def outcomes(self, measure: str) -> dict[str, pd.DataFrame]:
        """The indices of the first regime's mean, and of each other's difference from it."""
        assert self.indices is not None
        rows, first = self.indices[self.indices["measure"] == measure], next(iter(self.scenario.regimes))
        rows = rows[(rows["regime"] == first) | (rows["outcome"] == "difference")]
        groups = rows.groupby(["outcome", "regime"], sort=False)
        return {f"{outcome.title()}: {regime}": group for (outcome, regime), group in groups}


def _with_intervals(rows: pd.DataFrame, column: str, shares: bool = False) -> list[str]:
    show = "{:z.2f}".format if shares else precise
    ends = zip(rows[column], rows["low"], rows["high"], strict=True)
    return [show(value) + f" ({show(low)} to {show(high)})" * pd.notna(low) for value, low, high in ends]


def write_sweep_report(results: Results) -> None:
    if wrote_withheld(results):
        return
    account, sections = SweepAccount(results), []
    synthetic = account.scenario.synthetic
    for measure in dict.fromkeys([*account.headlines, *account.moving]):
        if account.indices is None:
            plot = grid_plot(account.points[account.points["measure"] == measure], list(account.keys), synthetic)
        else:
            plot = indices_plot(account.outcomes(measure), account.method, synthetic)
        sections.append((*account.table(measure), embedded(plot), measure in account.headlines))
    write_page(results, "sweep.html", account=account, sections=sections)
