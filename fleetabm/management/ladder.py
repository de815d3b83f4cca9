"""Closures that grow, a step at a time, until the stock is assessed above Bpa (TEMAS MGT-24)."""

from collections.abc import Sequence

from fleetabm.clock import Clock
from fleetabm.fleet.fleet import Fleet
from fleetabm.management.advice.adviser import Adviser
from fleetabm.management.uptake import Uptake
from fleetabm.scenario.rules.closures import Closure, Ladder
from fleetabm.scenario.schema import Scenario


class ClosureLadder:
    """It starts on step 0, with none of its closures, and never climbs down while it is in force."""

    def __init__(
        self, rule: Ladder, scenario: Scenario, regime: str, fleets: Sequence[Fleet], adviser: Adviser
    ) -> None:
        self._rule, self._fleets, self._assessor = rule, fleets, adviser.assessors[rule.stock]
        self._first_year = max(rule.first_year or 0, scenario.first_year)
        self._bpa = adviser.reference_points[rule.stock].bpa or 0.0
        self._step, self._top = 0, max(each.ladder_step or 0 for each in scenario.rules_of(regime, Closure))

    def begin_step(self, clock: Clock) -> None:
        if clock.step:
            return
        years, estimates = clock.year - self._first_year, self._assessor.latest
        if years > 0 and years % self._rule.every == 0 and estimates and estimates.ssb[-1] <= self._bpa:
            self._step = min(self._step + 1, self._top)
        step = self._step * self._rule.in_force(clock.year)
        for openness in (fleet.limits.openness for fleet in self._fleets):
            # Above the last step that binds it, a fleet is as free as on step 0.
            openness.by_day[:] = openness.by_ladder_step[step if step < len(openness.by_ladder_step) else 0]

    def end_year(self, year: int) -> list[Uptake]:
        figures = (self._step, self._top, self._step, float(self._step > 0))
        return [
            Uptake(each.name, self._rule, "all", "steps", *figures)
            for each in self._fleets
            if self._rule.in_force(year)
        ]
