"""What the first regime's trips would lose, and where they would go, if they faced another regime's closures."""

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.clock import Clock, month_and_day, to_days, to_timestamps
from fleetabm.experiment.valuation import Worth, fate, worth_of
from fleetabm.fleet.covariates import MONEY_UNIT
from fleetabm.fleet.decisions.fitted import FittedChooser
from fleetabm.fleet.fleet import Fleet
from fleetabm.fleet.limits import Openness
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers

# `money_utility` is the loss in money times the coefficient of money.
AMOUNTS = ("utility_loss", "money_utility", "stranded_trips", "stranded_loss", "revenue_inside")


class Access:
    """One fleet against one other regime. A trip keeps its rigging, and keeps to the closures of both regimes."""

    def __init__(self, fleet: Fleet, other: Openness, worth: Worth, clock: Clock) -> None:
        self._fleet, self._own, self._other, self._clock = fleet, fleet.limits.openness, other, clock
        self._per_day, self._drawn = worth.per_day, worth_of(fleet.spec.area_choice).of_model
        self._no_values = np.zeros(len(fleet.areas))
        own, self._width = self._own, len(other.shares)
        vessels = np.unique([own.by_vessel, other.by_vessel], axis=1).T
        days, kind = np.unique(own.by_day * self._width + other.by_day, return_inverse=True)
        differs = [
            any(self._differ(day // self._width + mine, day % self._width + theirs) for mine, theirs in vessels)
            for day in days
        ]
        self._differs = np.array(differs)[kind]

    def _differ(self, mine: int, theirs: int) -> bool:
        own, other = self._own, self._other
        return bool(
            (own.shares[mine] != other.shares[theirs]).any() or (own.surviving[mine] != other.surviving[theirs]).any()
        )

    def add_step(self, totals: Floats, work: Floats, prices: Floats) -> None:
        """Add the last step's losses to `totals` (AMOUNTS, home ports), and move its standard days in `work`
        (home ports, riggings, areas), which weighs them by the `prices` of their landing ports.
        """
        fleet, own, other = self._fleet, self._own, self._other
        days = slice(int(self._clock.start - own.first_day), int(self._clock.end - own.first_day))
        if not len(fleet.trips) or not self._differs[days].any():
            return
        trips, day, weight = self._agents() if fleet.spec.effort == "agents" else self._pools(days)
        mine, rigging, area = trips["situation"] & ~1, trips["rigging"], trips["area"]
        theirs = day + other.by_vessel[fleet.roster.vessels["template"][trips["vessel"]]]
        before, after = fleet.plan.open_shares[mine, :, rigging], other.shares[theirs, :, rigging]
        if fleet.plan.open_shares is not own.shares:
            # Ground that a quota has shut is no loss to a closure.
            after = after * ~((fleet.plan.open_shares == 0) & (own.shares > 0)).any(axis=(0, 2))
        kept = ratio(other.surviving[theirs, area, rigging], own.surviving[mine, area, rigging])
        shares = fate(before, after, area, weight, weight * kept)
        utility, moving = np.zeros(len(trips)), np.flatnonzero((shares.moves > 0) & (before != after).any(axis=1))
        groups = ((mine * self._width + theirs) * len(fleet.spec.riggings) + rigging)[moving]
        home, effort = trips["home"].astype(np.int64), trips["effort"] * prices[trips["port"]]
        np.subtract.at(work, (home, rigging, area), shares.stranded * effort)
        for group in set(groups.tolist()):
            rows = moving[groups == group]
            fall, moved = self._face(trips.take(rows), before[rows[0]], after[rows[0]])
            utility[rows] = shares.moves[rows] * fall
            np.add.at(work[:, rigging[rows[0]]], home[rows], (shares.moves * effort)[rows, None] * moved)
        amounts = (
            utility * trips["count"],
            utility * trips["days" if self._per_day else "count"] * (MONEY_UNIT * self._taste_weights(trips)),
            shares.stranded * trips["count"],
            shares.stranded * (trips["revenue"] - trips["cost"]),
            shares.inside * trips["revenue"],
        )
        for total, amount in zip(totals, amounts, strict=True):
            total += np.bincount(home, amount, len(total))

    def _agents(self) -> tuple[Trips, Integers, Floats]:
        """The trips, the kind of day that each has in the other regime, and their weights."""
        trips = self._fleet.trips
        day = self._other.by_day[(trips["departed"] - self._other.first_day).astype(np.int64)]
        return trips, day, np.ones(len(trips))

    def _pools(self, days: slice) -> tuple[Trips, Integers, Floats]:
        """The same for records that stand for many trips, spread over the step: one copy for each kind of day."""
        fleet, own, trips = self._fleet, self._own, self._fleet.trips
        mine, theirs, pool = own.by_day[days], self._other.by_day[days], trips["vessel"]
        dates = own.first_day + np.arange(days.start, days.stop)
        pace = np.ones((len(own.by_vessel), len(dates)))
        if "trips_per_year" in fleet.spec.columns:
            months = to_timestamps(dates).astype("datetime64[M]")
            lengths = to_days(months + np.timedelta64(1, "M")) - to_days(months)
            pace = fleet.spec.month_weights[:, month_and_day(dates)[0] - 1] / lengths
        kinds, own_kind = np.unique(theirs), (trips["situation"] & ~1) - own.by_vessel[pool]
        weights = np.zeros((len(trips), len(kinds)))
        for kind in np.unique(mine):
            rows = own_kind == kind
            weights[rows] = (pace @ ((mine == kind)[:, None] & (theirs[:, None] == kinds)))[pool[rows]]
        position, column = np.nonzero(weights)
        parts = trips.take(position)
        # A pool's records do not say where its vessels came from. Where they end up is spread in the same way.
        parts["origin"], parts["last_area"], parts["last_rigging"] = parts["port"], parts["area"], parts["rigging"]
        return parts, kinds[column], weights[position, column] / weights.sum(axis=1)[position]

    def _face(self, trips: Trips, before: Floats, after: Floats) -> tuple[Floats, Floats]:
        """The fall in each trip's log-sum, and the change in its share of each area.

        The step's tables still hold, so the chooser only needs other gates.
        """
        chooser, found = self._fleet.plan.area, np.empty((2, 2, len(trips)))
        gates, chances = chooser.gates.shares, []
        held, gates[0], gates[1] = gates[:2].copy(), before, after
        for situation, out in enumerate(found):
            trips["situation"] = situation
            chooser.appraise(trips, 0, self._no_values, out)
            chances.append(chooser.probabilities(trips))
        gates[:2] = held
        (was, moved), own = chances, (np.arange(len(trips)), trips["area"])
        if self._fleet.spec.effort == "agents":
            # As few trips move as can, so that the days keep the luck that their own run's stock has felt.
            stays = np.minimum(np.divide(moved[own], was[own], out=np.zeros(len(trips)), where=was[own] > 0), 1.0)
            gained = np.maximum(moved - was, 0.0)
            moved = gained * ratio(1 - stays, gained.sum(axis=1))[:, None]
            moved[own] += stays
        moved[own] -= 1.0
        return found[0, 0] - found[1, 0], moved

    def _taste_weights(self, trips: Trips) -> Floats | float:
        """Where vessels differ in what money is worth to them: the fleet's harmonic mean over each one's own."""
        chooser, model, drawn = self._fleet.plan.area, self._fleet.spec.area_choice.model, self._drawn
        if not (model and drawn and drawn.random and isinstance(chooser, FittedChooser)):
            return 1.0
        return np.abs(drawn.value / np.asarray(chooser.tastes(trips["key"]))[:, model.random_terms.index(drawn.random)])
