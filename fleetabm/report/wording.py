"""A run's results in plain sentences, for the terminal and the report alike."""

from functools import cached_property

import pandas as pd

from fleetabm.errors import listing
from fleetabm.experiment.comparison import FINAL_SSB
from fleetabm.experiment.results import Results
from fleetabm.report import assumptions
from fleetabm.report.rules import described, span
from fleetabm.report.tables import figure, measure_name, relative, validation_tables
from fleetabm.report.totals import EARLY_YEARS, by_year, closed_share, days_by_area, emptied_fleets


class Account:
    """What a run found, and how far to trust it."""

    def __init__(self, results: Results) -> None:
        self._results, self._scenario = results, results.scenario
        self._first, *self._others = self._scenario.regimes
        self._comparison = results["comparison"].set_index(["regime", "measure"])

    @property
    def title(self) -> str:
        return self._scenario.name + (" (synthetic data)" if self._scenario.synthetic else "")

    @property
    def scope(self) -> str:
        count, paired = self._scenario.replicates, "paired " if self._others else ""
        runs = "One replicate" if count == 1 else f"Means of {count:,} {paired}replicates"
        runs = "One deterministic run" if self._scenario.deterministic else runs
        return f"{runs}, over {span(self._scenario.run_years)}."

    def findings(self) -> list[str]:
        """What each regime does, and the answer for each but the first."""
        sentences = []
        measures = list(self._comparison.index.unique("measure"))
        # A sum over stocks could hide the loss of a small one.
        final = [name for name in measures if name.startswith(f"{FINAL_SSB}:")] or [FINAL_SSB]
        for name, regime in self._scenario.regimes.items():
            if rules := described(regime.rules, self._scenario):
                sentences.append(f"The regime '{name}' {'; '.join(rules)}.{self._effort_at_stake(name)}")
            changes = [self._change(name, each) for each in ("landings", "profit", *final) if each in measures]
            if changes and name != self._first:
                sentences.append(f"Under '{name}', against '{self._first}': {'; '.join(changes)}.")
        return sentences

    def _effort_at_stake(self, regime: str) -> str:
        closed = closed_share(self._results, regime)
        if regime == self._first or "effort" not in self._results or not closed.any():
            return ""
        days = days_by_area(self._results)[self._first]
        if not days.any():
            return ""
        return (
            f" The ground that it ever closes to any vessel gets {closed @ days / days.sum():.1%} of all days at sea "
            f"under '{self._first}'{', if they are spread evenly within a zone' if (closed % 1).any() else ''}."
        )

    def _change(self, regime: str, measure: str) -> str:
        row = self._comparison.loc[regime, measure]
        if row["difference"] == 0:
            return f"no change in {measure_name(measure)}"
        size = relative(row) or f"{figure(row['difference'], '+')} {row['unit']}"
        return f"{measure_name(measure)} {size}{' (within chance)' if row['low'] <= 0 <= row['high'] else ''}"

    def checks(self) -> list[str]:
        """How the fitted behaviour and the simulated baseline compare with the records."""
        sentences = []
        for subject, scores in validation_tables(self._results).items() if "validation" in self._results else ():
            if len(scores) > 1:
                fitted, rival = scores.iloc[0], scores.iloc[1:].sort_values("log_loss").iloc[0]
                verdict = "better" if fitted["log_loss"] < rival["log_loss"] else "NO better"
                sentences.append(
                    f"On {fitted['trips']:,.0f} choices that it never saw, the fitted model of {subject} has a "
                    f"log-loss of {fitted['log_loss']:.3f}, which is {verdict} than the best naive rule "
                    f"({rival['model']}, {rival['log_loss']:.3f})."
                )
        if (reference := self._scenario.reference) and self._shares:
            observed, simulated = self._shares
            landings = by_year(self._results, "catch", "landings")[self._first].groupby("year").mean()[:EARLY_YEARS]
            sentences.append(
                f"At first '{self._first}' lands {figure(landings.mean())} t a year, against the logbook's "
                f"{figure(reference.areas['landings'].sum())} in {reference.first_year}-{reference.last_year}. "
                f"To match the logbook's map, {(observed - simulated).abs().sum() / 2:.0%} of its effort must move."
            )
        return sentences

    @cached_property
    def _shares(self) -> tuple[pd.Series, pd.Series] | None:
        """Each area's share of the days at sea: in the reference years, and early in the first regime."""
        if not self._scenario.reference or "effort" not in self._results:
            return None
        simulated = days_by_area(self._results, EARLY_YEARS)[self._first]
        observed = pd.Series(self._scenario.by_area(self._scenario.reference.areas, "days"), simulated.index)
        return (observed / observed.sum(), simulated / simulated.sum()) if observed.any() and simulated.any() else None

    def cautions(self) -> list[str]:
        """What could change the answer."""
        scenario = self._scenario
        sentences = ["The data are synthetic. These numbers describe no real fishery."] if scenario.synthetic else []
        sentences += [*scenario.cautions, *assumptions.about_stocks(scenario)]
        if scenario.fleets and not self._comparison.xs("costs", level="measure")["mean"].any():
            sentences.append("No costs were run up, so profit is only revenue.")
        sentences += [*self._emptied(), *assumptions.about_behaviour(scenario), *self._misplaced_effort()]
        sentences += [*assumptions.about_closures(scenario), *assumptions.about_meshes(scenario)]
        sentences += assumptions.about_chance(scenario)
        return list(dict.fromkeys(sentences))

    def _emptied(self) -> list[str]:
        if "economics" not in self._results:
            return []
        return [
            f"Under '{regime}', no vessel is left in {listing(fleets)} at the end of some or all runs."
            for regime in self._scenario.regimes
            if (fleets := emptied_fleets(self._results, regime))
        ]

    def _misplaced_effort(self) -> list[str]:
        sentences = []
        if self._shares:
            observed, simulated = self._shares
            for regime in self._others:
                closed = closed_share(self._results, regime)
                real, modelled = closed @ observed, closed @ simulated
                if abs(modelled - real) > 0.2 * real:
                    error = "understates" if modelled < real else "overstates"
                    sentences.append(
                        f"The ground that '{regime}' closes had {real:.1%} of the real effort, but gets {modelled:.1%} "
                        f"early in '{self._first}'. So this run {error} the effort that is displaced."
                    )
        return sentences
