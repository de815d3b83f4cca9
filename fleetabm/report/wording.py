"""A run's results in plain sentences and small tables, for the terminal and the report alike."""

import math
from functools import cached_property

import pandas as pd

from fleetabm.experiment.results import Results
from fleetabm.report.totals import EARLY_YEARS, by_year, closed_share, closures, days_by_area
from fleetabm.scenario.stocks import FixedStockSpec

MEASURES = {
    "landings": "landings",
    "revenue": "revenue",
    "costs": "costs",
    "profit": "profit",
    "trips": "trips",
    "days": "days at sea",
    "distance": "distance steamed",
    "ssb": "mean spawning biomass",
    "final_ssb": "final spawning biomass",
}
_HEADLINES = ("landings", "profit", "final_ssb")


def figure(value: float, sign: str = "") -> str:
    """Three significant digits, since a simulation supports no more, and never an exponent."""
    if pd.isna(value):
        return ""
    if abs(value) < 1e-9:
        return "0"
    decimals = 2 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):{sign},.{max(decimals, 0)}f}"


def scores_table(validation: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": validation["model"],
            "log-loss": validation["log_loss"].map("{:.3f}".format),
            "zone guessed right": validation["top1"].map("{:.1%}".format),
        }
    )


class Account:
    """What a run found, how far to trust it, and what it assumed."""

    def __init__(self, results: Results) -> None:
        self._results, self._scenario = results, results.scenario
        self._first, *self._others = self._scenario.regimes
        self._comparison = results["comparison"].set_index(["regime", "measure"])
        self._choices = [fleet.area_choice for fleet in self._scenario.fleets.values()]

    @property
    def title(self) -> str:
        return self._scenario.name + (" (synthetic data)" if self._scenario.synthetic else "")

    @property
    def scope(self) -> str:
        scenario = self._scenario
        years = f"{scenario.first_year}-{scenario.first_year + scenario.years - 1}"
        runs = "One replicate" if scenario.replicates == 1 else f"Means of {scenario.replicates:,} paired replicates"
        return f"{runs}, over {years}."

    def findings(self) -> list[str]:
        """The answer, for each regime but the first."""
        sentences = []
        days = days_by_area(self._results) if "effort" in self._results else None
        for regime in self._others:
            closed = closed_share(self._results, regime)
            if days is not None and closed.any() and days[self._first].any():
                inside = closed @ days[self._first] / days[self._first].sum()
                seasons = sorted({rule.season for rule in closures(self._scenario, regime) if rule.season})
                partly = closed.between(0, 1, "neither").sum()
                sentences.append(
                    f"The regime '{regime}' shuts {(closed == 1).sum():,} of the {len(closed):,} zones"
                    + (f", and part of {partly:,} more" if partly else "")
                    + (f", in the season {' and '.join(seasons)}. " if seasons else ". ")
                    + f"Under '{self._first}' that ground gets {inside:.1%} of the year's days at sea."
                )
            changes = [self._change(regime, name) for name in _HEADLINES if (regime, name) in self._comparison.index]
            sentences.append(f"Under '{regime}': {'; '.join(changes)}.")
        return sentences

    def _relative(self, regime: str, measure: str) -> str:
        # A share of a loss, or of nothing, would mislead.
        base, gap = (self._comparison.loc[key] for key in ((self._first, measure), (regime, measure)))
        return f"{gap['difference'] / base['mean']:+.1%}" if base["mean"] > 0 and gap["difference"] else ""

    def _change(self, regime: str, measure: str) -> str:
        row = self._comparison.loc[regime, measure]
        if row["difference"] == 0:
            return f"no change in {MEASURES[measure]}"
        size = self._relative(regime, measure) or f"{figure(row['difference'], '+')} {row['unit']}"
        return f"{MEASURES[measure]} {size}{' (within chance)' if row['low'] <= 0 <= row['high'] else ''}"

    def comparison_table(self) -> pd.DataFrame:
        rows = []
        for regime in self._others or [self._first]:
            for measure, base in self._comparison.loc[self._first].iterrows():
                row = {"measure": f"{MEASURES[measure]} ({base['unit']})", f"'{self._first}'": figure(base["mean"])}
                if self._others:
                    gap = self._comparison.loc[regime, measure]
                    row |= {"regime": regime} if len(self._others) > 1 else {}
                    row |= {"change": figure(gap["difference"], "+"), "%": self._relative(regime, measure)}
                    if self._scenario.replicates > 1:
                        row["95% interval"] = f"{figure(gap['low'], '+')} to {figure(gap['high'], '+')}"
                rows.append(row)
        return pd.DataFrame(rows)

    def checks(self) -> list[str]:
        """How the fitted behaviour and the simulated baseline compare with the logbook."""
        sentences = []
        for choice in self._choices:
            if len(scores := choice.record.validation) > 1:
                fitted, rival = scores[0], min(scores[1:], key=lambda each: each.log_loss)
                verdict = "better" if fitted.log_loss < rival.log_loss else "NO better"
                sentences.append(
                    f"On {fitted.trips:,} trips that it never saw, the fitted model has a log-loss of "
                    f"{fitted.log_loss:.3f}, which is {verdict} than the best naive rule "
                    f"({rival.model}, {rival.log_loss:.3f})."
                )
        if (reference := self._scenario.reference) and "effort" in self._results:
            observed, simulated = self._shares
            landings = by_year(self._results, "catch", "landings")[self._first].groupby("year").mean()[:EARLY_YEARS]
            sentences.append(
                f"At first '{self._first}' lands {figure(landings.mean())} t a year, against the logbook's "
                f"{figure(reference.areas['landings'].sum())} in {reference.first_year}-{reference.last_year}. "
                f"To match the logbook's map, {(observed - simulated).abs().sum() / 2:.0%} of its effort must move."
            )
        return sentences

    @cached_property
    def _shares(self) -> tuple[pd.Series, pd.Series]:
        """Each area's share of the days at sea: in the reference years, and early in the first regime."""
        assert self._scenario.reference
        simulated = days_by_area(self._results, EARLY_YEARS)[self._first]
        observed = pd.Series(self._scenario.by_area(self._scenario.reference.areas, "days"), simulated.index)
        return observed / observed.sum(), simulated / simulated.sum()

    def cautions(self) -> list[str]:
        """What could change the answer."""
        scenario, sentences = self._scenario, []
        if scenario.synthetic:
            sentences.append("The data are synthetic. These numbers describe no real fishery.")
        for name, stock in scenario.stocks.items():
            if isinstance(stock, FixedStockSpec):
                sentences.append(
                    f"Catch rates of '{name}' stay fixed, with no stock to deplete or rebuild. Add one with --stock."
                )
            elif stock.illustrative:
                sentences.append(
                    f"The life history of '{name}' is illustrative, not an assessment. Use your own for advice."
                )
        if scenario.fleets and not self._comparison.xs("costs", level="measure")["mean"].any():
            sentences.append("There are no costs, so profit is only revenue.")
        sentences += self._doubts_about_behaviour()
        if scenario.fleets:
            sentences.append(
                "Vessels make their usual trips while any zone is open: a closure moves effort, and cuts none."
            )
        if self._others:
            sentences.append(
                "Intervals cover chance in the simulation, not doubt about the coefficients or the stock."
                if scenario.replicates > 1
                else "One replicate cannot tell a difference from chance. Raise --replicates."
            )
        return sentences

    def _doubts_about_behaviour(self) -> list[str]:
        sentences, term = [], "expected_revenue"
        for choice in self._choices:
            model, record = choice.model, choice.record
            sentences += record.notes
            if record.synthetic and not self._scenario.synthetic:
                sentences.append("The vessels' behaviour was fitted to a synthetic logbook.")
            if model and term in model.params and model.params[term] < 1.96 * model.covariance.loc[term, term] ** 0.5:
                sentences.append(
                    "The coefficient of expected revenue is not clearly above 0, so vessels here hardly answer to "
                    "changing catch rates."
                )
            if (step := record.step) and step != self._scenario.step:
                sentences.append(f"The model was fitted with news each {step}, but gets it each {self._scenario.step}.")
        if self._scenario.reference and "effort" in self._results:
            observed, simulated = self._shares
            for regime in self._others:
                closed = closed_share(self._results, regime)
                real, modelled = closed @ observed, closed @ simulated
                if abs(modelled - real) > 0.2 * real:
                    error = "understates" if modelled < real else "overstates"
                    sentences.append(
                        f"The ground that '{regime}' shuts had {real:.1%} of the real effort, but gets {modelled:.1%} "
                        f"early in '{self._first}'. So this run {error} the effort that is displaced."
                    )
        return sentences

    def assumptions(self) -> list[str]:
        """The scenario's own notes, and what its stocks take for granted."""
        sentences = list(self._scenario.notes)
        for name, stock in self._scenario.stocks.items():
            if stock.description:
                sentences.append(f"Stock '{name}': {stock.description}")
            if not isinstance(stock, FixedStockSpec) and len(self._scenario.areas) > 1:
                sentences.append(
                    f"Fish of '{name}' stay in the zone where they recruit. Closed ground adds to the catch elsewhere "
                    "only through recruits, which all zones share."
                )
        return [*sentences, "Prices and cost rates stay constant. Money is in the input's currency, not discounted."]
