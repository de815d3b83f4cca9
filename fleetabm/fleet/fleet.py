"""A fleet: its parts joined together, and what it does in a step."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.clock import Clock
from fleetabm.economics.accounts import Accounts, statement
from fleetabm.economics.finance import Financing
from fleetabm.fleet import landing
from fleetabm.fleet.agents import Agents, Launch
from fleetabm.fleet.decisions.discarding import Discarding, catch_facts
from fleetabm.fleet.decisions.effort_rule import EffortCuts
from fleetabm.fleet.decisions.plan import Plan
from fleetabm.fleet.decisions.renewal import Renewing
from fleetabm.fleet.effort.agents import AgentEffort
from fleetabm.fleet.effort.prescribed import PrescribedEffort
from fleetabm.fleet.effort.schedule import Schedule
from fleetabm.fleet.effort.shares import SharedEffort
from fleetabm.fleet.effort.source import EffortSource
from fleetabm.fleet.limits import Limits
from fleetabm.fleet.roster import Roster
from fleetabm.fleet.start import numbered, starting_knowledge
from fleetabm.fleet.trips import Trips, branch
from fleetabm.kernels import Floats, Integers
from fleetabm.randomness import Streams
from fleetabm.scenario.rules.moves import Move
from fleetabm.scenario.schema import Scenario

_DAYS_A_YEAR = 366


class Fleet:
    """The year's totals are `effort` (trips | days, periods, riggings, areas) and `catch` (landings | discards |
    revenue, periods, riggings, stocks, areas). `forced` holds the rows that left this year, and not by choice.
    `move` is the one that it makes this year, if it is steered.
    """

    def __init__(
        self, name: str, scenario: Scenario, clock: Clock, streams: Streams, limits: Limits, launch: Launch
    ) -> None:
        self.name, self.limits, self._clock = name, limits, clock
        self.spec = spec = scenario.fleets[name]
        self.areas: tuple[str, ...] = tuple(scenario.areas["area"].tolist())
        self.ports: list[Any] = [None] if scenario.ports is None else scenario.ports["port"].tolist()
        self._price_factor = np.ones(len(self.ports))
        if scenario.ports is not None:
            self._price_factor[:] = scenario.ports.get("price_factor", 1.0)
        self._place = place = f"{scenario.name}: fleets.{name}"
        self.move: Move | None = None
        self.roster = Roster(name, spec)
        self.knowledge = starting_knowledge(scenario, spec, self.roster.names, clock)
        self.plan = Plan(spec, self.knowledge, limits, self.areas, self.ports, streams, place)
        for calendar in self.plan.covariates.calendars:
            calendar.require_from(clock.start)
        self._source = self._effort_source(scenario, streams, place)
        self._source.enter(np.arange(len(self.roster.vessels)), clock.start)
        self._discarding = spec.discard_choice and Discarding(spec.discard_choice, streams, f"{place}.discard_choice")
        self._cuts = spec.effort_rule and EffortCuts(spec)
        self._inspection_stream = streams("inspection")
        self.renewing = Renewing(spec, self.roster, streams, f"{place}.renewal")
        self.agents = Agents(self, launch, streams)
        self.accounts = Accounts(spec, self.areas, self.knowledge.distance)
        self.financing = Financing(spec, clock.years) if spec.finance else None
        self.effort = np.zeros((2, clock.periods_per_year, len(spec.riggings), len(self.areas)))
        self.catch = np.zeros((3, clock.periods_per_year, len(spec.riggings), len(scenario.stocks), len(self.areas)))
        self._open_books()

    def _effort_source(self, scenario: Scenario, streams: Streams, place: str) -> EffortSource:
        spec, schedule = self.spec, Schedule.of(self.spec, self._clock, self.limits.openness, streams)
        parts = (self.roster, self.knowledge, self.plan, schedule, self.limits)
        if spec.effort == "prescribed":
            table = pd.DataFrame({"area": 0, "rigging": range(len(spec.riggings)), "days": 1.0, "multiplier": 1.0})
            if spec.prescribed_effort is not None:
                table = numbered(spec.prescribed_effort, scenario, spec)
            return PrescribedEffort(*parts, table, scenario.step, f"{place}.prescribed_effort")
        return AgentEffort(*parts) if spec.effort == "agents" else SharedEffort(*parts)

    def _open_books(self) -> None:
        self.effort[:] = self.catch[:] = 0.0
        self.accounts.start_year(self._clock.year, self.roster.vessels["number"])
        self.knowledge.cost_per_km = self.accounts.costs.per_km
        self.forced: set[int] = set()
        self._rest_of_year = 1.0

    def start_year(self) -> None:
        if self._clock.year > self._clock.first_year:
            if self.renewing.decisions:
                self.renewing.end_year(statement(self.spec, self.accounts.books, self.roster.vessels))
            self.roster.vessels["age"] += 1
            self._open_books()
            if self.financing:
                self.financing.start_year()

    def end_year(self) -> None:
        if self.financing:
            self.financing.end_year(self.accounts.books, self.roster.vessels)

    @property
    def ruined(self) -> bool:
        return self.financing is not None and self.financing.standing.ruined

    def retire(self, numbers: Floats, fate: str, forced: bool = False) -> None:
        """Take this many vessels out of each row."""
        if not len(rows := np.flatnonzero(numbers)):
            return
        vessels = self.roster.vessels
        self.accounts.leave(rows, numbers[rows], fate, self._rest_of_year)
        vessels["number"][rows] = np.maximum(vessels["number"][rows] - numbers[rows], 0.0)
        vessels["departs"][rows] = np.inf
        self.forced.update(rows.tolist() if forced else ())
        for row in rows.tolist():
            if row in self.agents.by_row:
                self.agents.by_row[row].remove()

    def launch(self, numbers: Floats) -> None:
        """Add this many new copies of each row."""
        if not numbers.any():
            return
        if agents := self.spec.effort == "agents":
            parents = np.repeat(np.arange(len(numbers)), np.rint(numbers).astype(np.int64))
            numbers = np.ones(len(parents))
        else:
            # Copies of copies are alike, so one row holds them all.
            by_template: Any = np.bincount(self.roster.vessels["template"], numbers)
            parents, numbers = np.flatnonzero(by_template), by_template[by_template > 0]
        rows = self.roster.add(parents, numbers, self._clock.year)
        self.knowledge.add_vessels(self.knowledge.whereabouts["home"][parents])
        self.limits.add_vessels(self.roster.vessels["template"][rows])
        self.accounts.enter(numbers, self._rest_of_year)
        self._source.enter(rows, self._clock.start)
        if agents:
            self.agents.add_copies(parents.tolist())

    def steer(self, move: Move | None) -> None:
        """Fish this year by a move, or with None by the vessels' own decisions again."""
        if move is None and self.move is None:
            return
        self.move, vessels, usual = move, self.roster.vessels, self.spec.columns.get("trips_per_year")
        vessels["keenness"] = 1.0
        if move:
            trips = self._days_each(move.effort) / vessels["trip_days"]
        else:
            trips = np.zeros(len(vessels)) if usual is None else usual[vessels["template"]]
        self._source.steer(trips, move is None and usual is None, move, self._clock)
        self.plan.steer(move)

    @property
    def usual_days(self) -> Floats:
        """The days a year that one vessel of each row could fish unsteered."""
        return self.spec.most_days[self.roster.vessels["template"]]

    def _days_each(self, effort: float) -> Floats:
        """The fleet's days, shared among its vessels as their usual days are."""
        usual, number = self.usual_days, self.roster.vessels["number"]
        usual = usual if usual @ number else np.ones(len(number))
        days = effort * usual / (usual @ number) if number.any() else 0 * usual
        in_full = self.spec.effort == "prescribed" and number.any()
        fits = number.any() and (days[number > 0].max() <= _DAYS_A_YEAR or (in_full and self.spec.buys_capacity))
        if effort and not fits:
            outcome = "It is fished in full, as effort is prescribed" if in_full else "It is cut to that"
            said = f"{self._place} has a move of more days than its vessels can fish"
            warnings.warn(f"{said}. {outcome}. Add vessels, or lower the effort.", stacklevel=1)
        return days

    def sail(self, standard_days: Floats) -> None:
        """Send out every trip that leaves in this step, and set the effort (riggings, areas)."""
        clock = self._clock
        self.knowledge.begin_step(clock.start, clock.year, clock.period, self._source.due(clock))
        if isinstance(self._source, AgentEffort):
            self._source.overrule = self.agents.overrule if self.agents.deciding else None
        self._source.sail(clock)
        self.trips: Trips = self.knowledge.this_step
        self.trips["practice"], self.trips["lease"] = landing.LAWFUL, 0.0
        landing.sum_effort(self.trips, standard_days)

    def call_back(self, kept: Floats) -> None:
        """Keep only this share of each of the step's trips, because a fishery has closed."""
        self._source.call_back(kept)
        self.trips = self.knowledge.this_step

    @property
    def holders(self) -> Floats:
        """How many vessels each row's trips are made by. In a pool, the first row stands for all."""
        vessels = self.roster.vessels
        rows = np.arange(len(vessels)) if self.spec.effort == "agents" else vessels["template"]
        return np.asarray(np.bincount(rows, vessels["number"], len(vessels)), np.float64)

    def sort_catch(self, yields: Floats) -> None:
        """Choose what each trip discards."""
        if self._discarding and len(self.trips):
            facts = catch_facts(self.trips, yields, self.limits.quota_used)
            if self.spec.effort == "agents":
                self.trips["practice"] = self._discarding.draw(self.trips, facts)
            else:
                self.knowledge.rewrite_step(branch(self.trips, "practice", self._discarding.probabilities(facts)))
                self.trips = self.knowledge.this_step

    def land(self, yields: Floats, allowed: Floats, landing_effort: Floats) -> None:
        """Share the step's catch among its trips, and do their books. `allowed` is the share that quotas leave."""
        clock, trips, vessels = self._clock, self.trips, self.roster.vessels
        landing.land(trips, yields, allowed, self._price_factor, clock.period, self.effort, self.catch, landing_effort)
        self._landed_at = yields, allowed
        if self.plan.sailing.resolve.may_break and len(positions := np.flatnonzero(trips["situation"] & 1)):
            breaches = trips.take(positions)
            trips["fine"][positions] = self.inspected(breaches) * self.limits.openness.fine[breaches["situation"]]
        self.accounts.post(trips, vessels)
        if self._cuts and not self.move:
            self._cuts.count(trips, vessels, clock.ends_period)
        self._rest_of_year = 1 - (clock.step + 1) / clock.steps_per_year

    def catch_of(self, positions: Integers) -> Floats:
        """What some of the last step's trips caught: (landings | discards | revenue, stocks, areas)."""
        (yields, allowed), catch = self._landed_at, np.zeros_like(self.catch[:, :1])
        allowed, totals = allowed.take(positions, axis=0, mode="clip"), (0 * self.effort, catch, 0 * yields[:, :, :, 0])
        landing.land(self.trips.take(positions), yields, allowed, self._price_factor, 0, *totals)
        return catch.sum(axis=(1, 2))

    def inspected(self, trips: Trips) -> Floats:
        """How many of each record's trips are inspected: 0 or 1 for an agent, and else as expected."""
        rate = self.limits.openness.inspection_rate
        if self.spec.effort == "agents":
            return landing.sampled(trips, rate, self._inspection_stream)
        return trips["count"] * rate[trips["situation"]]
