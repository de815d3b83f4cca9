"""The first regime beside the real fishery of the reference years."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fleetabm.experiment.results import Results
from fleetabm.report.confidential import thin_zones
from fleetabm.report.effort import Panel, map_figure, mappable
from fleetabm.report.maps import Chart
from fleetabm.report.phrases import rounded, span
from fleetabm.report.series import draw_band
from fleetabm.report.style import COLOURS, along_years, new_figure
from fleetabm.report.totals import by_year, closed_share
from fleetabm.scenario.schema import Reference, Scenario

# The baseline is set beside the real fishery over this many years, before the stock has had long to drift.
EARLY_YEARS = 3
# The aims: the total variation of effort shares, its growth over the run, and the gap in landings.
MOST_MISPLACED, MOST_DRIFT, MOST_GAP = 0.10, 0.05, 0.10


def _shares(days: np.ndarray) -> np.ndarray:
    return days / days.sum(axis=-1, keepdims=True).clip(min=1e-300)


def share_of_ground(scenario: Scenario, closed: pd.Series, shares: np.ndarray) -> str:
    """The share of effort on closed ground: rounded off if a thin zone is part of it, and empty if they are all."""
    thin, touched = thin_zones(scenario), closed.to_numpy() > 0
    if not (thin & touched).any():
        return f"{closed @ shares:.1%}"
    assert scenario.reference is not None
    covered = touched & ~thin & (scenario.by_area(scenario.reference.areas, "vessels") > 0)
    return f"about {max(closed @ shares, 0.01):.0%}" if covered.any() else ""


class Realism:
    """`misplaced` is total variation: the share of the simulated effort that must move for the maps to match."""

    def __init__(self, results: Results, reference: Reference) -> None:
        self._results, scenario = results, results.scenario
        self._first, self._early = next(iter(scenario.regimes)), span(scenario.run_years[:EARLY_YEARS])
        self._real_years = span(range(reference.first_year, reference.last_year + 1))
        by = {"regime": [self._first], "replicate": range(1, scenario.replicates + 1), "year": scenario.run_years}
        days = results.totals("effort", ["days"], {**by, "area": list(scenario.areas["area"])})["days"].to_numpy()
        days = days.reshape(scenario.replicates, scenario.years, -1)
        early = days[:, :EARLY_YEARS].sum(axis=1)
        self.real, self.simulated = _shares(scenario.by_area(reference.areas, "days")), _shares(early.sum(axis=0))
        self.misplaced = self._variation(self.simulated)
        self.by_year = pd.Series(self._variation(_shares(days.sum(axis=0))), scenario.run_years)
        self.drift = self.by_year.iloc[-1] - self.by_year.iloc[0]
        # What a model that is right on average would score, from the mean absolute size of each share's error.
        error = _shares(early).std(axis=0, ddof=1) / len(early) ** 0.5 if len(early) > 1 else np.nan
        self.noise = np.sum(error) / np.sqrt(2 * np.pi)
        self._landed = by_year(results, "catch", "landings")[[self._first]]
        self.landings = self._landed[self._first].groupby("year").mean().iloc[:EARLY_YEARS].mean()
        self.real_landings = reference.areas["landings"].sum()
        self.gap = self.landings / self.real_landings - 1

    @classmethod
    def of(cls, results: Results) -> "Realism | None":
        reference = results.scenario.reference
        fished = reference and reference.areas[["days", "landings"]].any().all()
        return cls(results, reference) if reference and fished and "effort" in results and "catch" in results else None

    def _variation(self, shares: np.ndarray) -> np.ndarray:
        # As 1 less the overlap, a year with no effort at all scores the worst.
        return (1 - np.minimum(shares, self.real).sum(axis=-1)).clip(min=0)

    def summary(self) -> str:
        tuned = any(fleet.area_choice.constants is not None for fleet in self._results.scenario.fleets.values())
        return (
            f"In {self._early}, '{self._first}' lands {rounded(self.landings)} t a year, against the real "
            f"{rounded(self.real_landings)} in {self._real_years}. To match the real map, {self.misplaced:.0%} of its "
            f"effort must move{', after each zone was given a constant to that end' * tuned}."
        )

    def about_noise(self) -> str:
        if self._results.scenario.deterministic:
            return ""
        size = "" if np.isnan(self.noise) else f" Here a perfect model would score about {self.noise:.3f} by chance."
        return f"Few replicates add noise to total variation, and more so in a single year.{size}"

    def table(self) -> pd.DataFrame:
        years = self.by_year.index
        rows = [
            (f"Effort in the wrong zone, {self._early} (total variation)", f"{self.misplaced:.3f}",
             f"{MOST_MISPLACED:.2f} or less", self.misplaced <= MOST_MISPLACED),
            (f"Landings against the real ones, {self._early}", f"{self.gap:+z.1%}", f"within {MOST_GAP:.0%}",
             abs(self.gap) <= MOST_GAP),
            (f"Drift: change in total variation from {years[0]} to {years[-1]}", f"{self.drift:+z.3f}",
             f"{MOST_DRIFT:.2f} or less", self.drift <= MOST_DRIFT),
        ]  # fmt: skip
        table = pd.DataFrame(rows[: 2 + (len(years) > 1)], columns=["check", "found", "aim", "verdict"])
        return table.assign(verdict=table["verdict"].map({True: "met", False: "MISSED"}))

    def cautions(self) -> Iterator[str]:
        first, scenario = self._first, self._results.scenario
        if self.misplaced > MOST_MISPLACED:
            noisy = " Raise --replicates: noise may be much of that." * (not self.noise < self.misplaced / 2)
            yield (
                f"The simulated fleet does not fish where the real one did: {self.misplaced:.1%} of the effort "
                f"in '{first}' is in other zones, and the aim is {MOST_MISPLACED:.0%} or less."
                f"{noisy * (not scenario.deterministic)}"
            )
        if abs(self.gap) > MOST_GAP:
            yield (
                f"At first '{first}' lands {abs(self.gap):.1%} {'more' if self.gap > 0 else 'less'} than the real "
                f"fishery did, and the aim is within {MOST_GAP:.0%}. Tonnes and money are off accordingly."
            )
        if self.drift > MOST_DRIFT:
            yield (
                f"'{first}' drifts from the real map: {self.by_year.iloc[0]:.0%} of its effort is in other zones in "
                f"the first year, and {self.by_year.iloc[-1]:.0%} in the last. Trust the later years less."
            )
        for regime in list(scenario.regimes)[1:]:
            closed = closed_share(self._results, regime)
            real, modelled = (share_of_ground(scenario, closed, shares) for shares in (self.real, self.simulated))
            if abs(excess := closed @ (self.simulated - self.real)) > 0.2 * (closed @ self.real):
                sizes = f"had {real} of the real effort, but gets {modelled}"
                sizes = sizes if real != modelled else "does not get its real share of the effort"
                yield (
                    f"The ground that '{regime}' closes {sizes} early in '{first}'. So this run "
                    f"{'understates' if excess < 0 else 'overstates'} the effort that is displaced."
                )

    def maps(self) -> Figure | None:
        if not mappable(self._results):
            return None
        scenario = self._results.scenario
        chart = Chart(scenario, self._first)
        shares = {f"Real, {self._real_years}": self.real, f"Simulated, {self._early}": self.simulated}
        panels = [Panel(title, chart, pd.Series(100 * values)) for title, values in shares.items()]
        return map_figure(panels, "Share of days at sea (%)", scenario.synthetic)

    def over_time(self) -> Figure:
        plot = new_figure(10, 3.3, self._results.scenario.synthetic)
        left, right = plot.subplots(1, 2)
        aim = {"color": "0.5", "alpha": 0.18, "lw": 0}
        left.plot(self.by_year.index, self.by_year, color=COLOURS[0], lw=2, marker="o", label="simulated")
        left.axhspan(0, MOST_MISPLACED, label="the aim for the first years", **aim)  # type: ignore[arg-type]
        along_years(left, "Total variation (share of effort)")
        left.set_ylim(0, 1.25 * max(self.by_year.max(), MOST_MISPLACED))
        left.set_title("Effort in other zones than the real fleet's", fontsize=11)
        draw_band(right, self._landed, 0, "Landings (t a year)")
        right.axhspan(*self.real_landings * np.array([1 - MOST_GAP, 1 + MOST_GAP]), **aim)  # type: ignore[arg-type]
        right.axhline(self.real_landings, color="black", lw=1, ls="--", label=f"real, {self._real_years}")
        right.set_ylim(0, 1.1 * right.get_ylim()[1])
        right.set_title("Landings", fontsize=11)
        plot.legend(loc="outside lower center", ncols=3, frameon=False)
        return plot
