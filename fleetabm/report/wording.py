"""A run's results in plain sentences, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fleetabm.errors import listing
from fleetabm.experiment.comparison import FINAL_SSB
from fleetabm.experiment.results import Results
from fleetabm.report import assumptions, welfare
from fleetabm.report.confidential import small
from fleetabm.report.phrases import change_of, relative, rounded, span, with_and
from fleetabm.report.realism import Realism, share_of_ground
from fleetabm.report.rules import described
from fleetabm.report.tables import validation_tables
from fleetabm.report.totals import closed_share, closures, days_by_area, emptied_fleets
from fleetabm.report.winners import compared_groups, spreads, winners_and_losers


class Headline(NamedTuple):
    name: str
    change: str
    remark: str


def _by_chance(gap: pd.Series) -> bool:
    return gap["low"] <= 0 <= gap["high"]


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


class Account:
    """What a run found, and how far to trust it."""

    def __init__(self, results: Results) -> None:
        self._results, self._scenario = results, results.scenario
        self._first, *self._others = self._scenario.regimes
        self._comparison = results["comparison"].set_index(["regime", "measure"])
        self.realism = Realism.of(results)
        measures, last = list(self._comparison.index.unique("measure")), span(self._scenario.run_years[-1:])
        # A sum over stocks could hide the loss of a small one.
        final = [name for name in measures if name.startswith(f"{FINAL_SSB}:")] or [FINAL_SSB]
        # The measures that answer the question, each with its name and unit.
        main = {"landings": ("landings", " t a year"), "profit": ("profit", " a year")}
        for name in final:
            main[name] = (f"the spawning stock{name.removeprefix(FINAL_SSB).replace(':', ' of ', 1)} in {last}", " t")
        self._main = {measure: words for measure, words in main.items() if measure in measures}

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
        """What each regime does, and its answer."""
        found = [each for name in self._scenario.regimes for each in (self.rules(name), self.answer(name)) if each]
        return found + welfare.findings(self._results)

    def rules(self, regime: str) -> str:
        rules = described(self._scenario.regimes[regime].rules, self._scenario)
        return f"The regime '{regime}' {'; '.join(rules)}.{self._effort_at_stake(regime)}" if rules else ""

    def answer(self, regime: str) -> str:
        """The first regime's main figures, or how another changes them and for whom."""
        if not self._main:
            return ""
        if regime == self._first:
            means = self._comparison.loc[regime, "mean"]
            levels = [
                f"{name} {'are' if measure == 'landings' else 'is'} {rounded(means[measure])}{unit}"
                for measure, (name, unit) in self._main.items()
            ]
            return f"Under '{regime}', {with_and(levels)}."
        head, *rest = (self._change(regime, each, " than otherwise" * (not at)) for at, each in enumerate(self._main))
        sentences = [f"{self._premise(regime)}, {head}", *map(_capital, rest), *self._who(regime)]
        return ". ".join(sentences) + "."

    def headlines(self, regime: str) -> Iterator[Headline]:
        for measure, (name, unit) in self._main.items():
            row = self._comparison.loc[regime, measure]
            amount = rounded(row["difference"], "+") + unit
            remark = "no change" if row["difference"] == 0 else "could be chance" if _by_chance(row) else amount
            yield Headline(_capital(name.removeprefix("the ")), change_of(row), remark)

    def _effort_at_stake(self, regime: str) -> str:
        closed = closed_share(self._results, regime)
        if regime == self._first or "effort" not in self._results or not closed.any():
            return ""
        days = days_by_area(self._results)[self._first].to_numpy()
        if not days.any() or not (share := share_of_ground(self._scenario, closed, days / days.sum())):
            return ""
        return (
            f" Over the whole year, the closed ground gets {share} of all vessels' days at sea "
            f"under '{self._first}'{', if they are spread evenly within a zone' if (closed % 1).any() else ''}."
        )

    def _change(self, regime: str, measure: str, than: str) -> str:
        row, (name, unit) = self._comparison.loc[regime, measure], self._main[measure]
        verb = "are" if measure == "landings" else "is"
        if row["difference"] == 0:
            return f"{name} {verb} unchanged"
        if _by_chance(row):
            return f"the change in {name} ({relative(row) or change_of(row) + unit}) could be chance"
        amount, way = rounded(abs(row["difference"])) + unit, ("higher" if row["difference"] > 0 else "lower") + than
        share = relative(row)[1:]
        return f"{name} {verb} " + (f"{amount} {way}" if share in ("", "0.0%") else f"{share} {way} ({amount})")

    def _premise(self, regime: str) -> str:
        """By the ground's own name, where closing it is all that sets the regime apart."""
        rules, closed = self._scenario.regimes[regime].rules, closures(self._scenario, regime)
        outlines = [rule.outline["name"] for rule in closed if rule.outline is not None]
        names = list(dict.fromkeys(name for outline in outlines for name in outline))
        if len(outlines) == len(rules) == len(names) == 1 and not self._scenario.regimes[self._first].rules:
            return f"With the closure of {names[0]}"
        return f"With '{regime}' in place of '{self._first}'"

    def _who(self, regime: str) -> Iterator[str]:
        """How unevenly the change falls, where there is more to it than chance."""
        if "profit" not in self._main:
            return
        for key, rows in list(compared_groups(self._results).items())[-2:]:
            gaps = {label: each.loc[regime, "revenue"] for label, each in rows.items()}
            gaps = {label: gap for label, gap in gaps.items() if gap["mean"] > gap["difference"]}
            order = sorted(
                gaps, key=lambda label: gaps[label]["mean"] / (gaps[label]["mean"] - gaps[label]["difference"])
            )
            ends = [order[0], order[-1]] if len(order) > 1 else []
            if any(gaps[label]["difference"] and not _by_chance(gaps[label]) for label in ends):
                low, high = (f"{change_of(gaps[label])} ({label})" for label in ends)
                yield f"By {key}, the change in revenue runs from {low} to {high}"
        profit = self._comparison.loc[regime, "profit"]
        if (spread := spreads(self._results).get(regime)) and not _by_chance(profit):
            noise = 0.0 if self._scenario.deterministic else spread.noise
            if sentence := winners_and_losers(spread.bands, noise):
                yield sentence

    def checks(self) -> list[str]:
        """How the fitted behaviour and the simulated baseline compare with the records."""
        return self.fit_checks() + ([self.realism.summary()] if self.realism else [])

    def fit_checks(self) -> list[str]:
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
        return sentences

    def cautions(self) -> list[str]:
        """What could change the answer."""
        scenario = self._scenario
        sentences = ["The data are synthetic. These numbers describe no real fishery."] if scenario.synthetic else []
        sentences += [*scenario.cautions, *(self.realism.cautions() if self.realism else ())]
        sentences += [*assumptions.about_stocks(scenario), *welfare.cautions(self._results)]
        if scenario.fleets and not self._comparison.xs("costs", level="measure")["mean"].any():
            sentences.append("No costs were run up, so profit is only revenue.")
        sentences += [*self._emptied(), *assumptions.about_behaviour(scenario)]
        sentences += [*assumptions.about_closures(scenario), *assumptions.about_meshes(scenario)]
        sentences += assumptions.about_chance(scenario)
        return list(dict.fromkeys(sentences))

    def _emptied(self) -> list[str]:
        if "economics" not in self._results:
            return []
        hidden = small(self._scenario, "fleet")
        return [
            f"Under '{regime}', no vessel is left in {listing(fleets)} at the end of some or all runs."
            for regime in self._scenario.regimes
            if (fleets := [name for name in emptied_fleets(self._results, regime) if name not in hidden])
        ]
