"""The gaps between a vessel's trips, as the daily chances to sail that a simulated vessel has."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.clock import SECONDS_PER_DAY, year_of
from fleetabm.errors import InputError
from fleetabm.fleet.decisions.sailing import PARTICIPATION
from fleetabm.fleet.effort.schedule import FIRST_CHANCE
from fleetabm.fleet.trips import NO_AREA, Field, trips_from
from fleetabm.inputs.logbooks.periods import LONGEST_TRIP_DAYS
from fleetabm.inputs.rows import row_list
from fleetabm.inputs.values.cells import counted
from fleetabm.kernels import Floats
from fleetabm.study.cases.choice_sets import Viewpoint
from fleetabm.study.history import History
from fleetabm.study.specification import FitSpecification

# In place of a trip's position in the history: a chance that was passed over, or a trip that was left out.
_NO_TRIP = -1


class Chances:
    """Every departure, and each chance passed over before it, in order of `time`.

    Only a gap between two trips is seen whole, so a vessel has no chances before its first or after its last.
    `unused` marks the departures that end no such gap.
    """

    def __init__(self, history: History, lay_up_days: float) -> None:
        self._history, self.notes = history, list[str]()
        away = self._at_sea()
        back = away.groupby("vessel")["end"].cummax().groupby(away["vessel"]).shift().to_numpy()
        gap = (away["start"].to_numpy() - back) / SECONDS_PER_DAY
        unused = {
            "the vessel's first trip, which ends no gap": np.isnan(gap),
            "the vessel had not landed its last trip": gap < 0,
            f"back from a lay-up of over {lay_up_days:g} days (lay_up_days)": gap > lay_up_days,
        }
        seen = (gap >= 0) & (gap <= lay_up_days)
        if not seen.any():
            raise InputError(
                f"{history.logbook.source}: no vessel has a gap of up to {lay_up_days:g} days between two trips, so "
                "participation cannot be fitted. Check the column of vessels, or raise lay_up_days."
            )
        passed = np.where(seen, np.floor(gap), 0).astype(np.int64)
        # With dates alone a gap is whole days, which is as near to one number of chances as to the next. To round
        # them all one way would add half a day in port to every trip.
        whole = (passed > 0) & (passed == gap)
        passed -= whole & (np.cumsum(whole) % 2 == 0)
        self._note_gaps(gap[seen], passed[seen], gap[gap > lay_up_days])

        ending = np.repeat(np.arange(len(away)), passed)
        waited = np.arange(len(ending)) - np.repeat(np.cumsum(passed) - passed, passed) + FIRST_CHANCE
        seconds = np.concatenate([away["start"], back[ending] + waited * SECONDS_PER_DAY])
        order = np.argsort(seconds, kind="stable")

        def in_order(of_departures: np.ndarray, of_passed: object) -> np.ndarray:
            return np.append(of_departures, np.full(len(ending), of_passed, of_departures.dtype))[order]

        vessel = away["vessel"].to_numpy(np.int32)
        self.time, self.sailed = seconds[order] / SECONDS_PER_DAY, order < len(away)
        self.vessel, self.rows = in_order(vessel, vessel[ending]), in_order(away["row"].to_numpy(), 0)
        self.unused = {reason: in_order(marks, False) for reason, marks in unused.items()}
        self._trip, self._seen = in_order(away["trip"].to_numpy(), _NO_TRIP), in_order(seen, True)

    def _at_sea(self) -> pd.DataFrame:
        """Each trip's `start` and `end` in seconds. A trip that was left out still took its vessel to sea."""
        logbook = self._history.logbook
        trips = logbook.trips[logbook._absences.columns].assign(trip=np.arange(len(logbook.trips)))
        away = pd.concat([trips, logbook._absences.assign(trip=_NO_TRIP)], ignore_index=True)
        start, end = ((away[name] - pd.Timestamp(0)).dt.total_seconds() for name in ("departed", "landed"))
        length = (away["days"].where(away["days"] > 0) * SECONDS_PER_DAY).round()
        start, end = start.fillna(end - length), end.fillna(start + length)
        # A day trip with only its date seems to land as it leaves.
        end = end.where(end != start, start + length.fillna(SECONDS_PER_DAY))
        vessel = self._history.vessels.get_indexer(away["vessel"])
        away = away[["row", "trip"]].assign(vessel=vessel, start=start, end=end)
        left_out = away["trip"] == _NO_TRIP
        undated = left_out & ~(end - start).between(0, LONGEST_TRIP_DAYS * SECONDS_PER_DAY)
        if undated.any():
            self.notes.append(
                f"Rows that were left out and have no usable dates ({row_list(away['row'][undated])}) count as time "
                "in port."
            )
        away = away[~undated & ~(left_out & away.duplicated(["vessel", "start"]))]
        if more := int((away["trip"] == _NO_TRIP).sum()):
            self.notes.append(f"Trips that were left out ({more:,}) still count as sailing, and as time at sea.")
        return away.sort_values("start", kind="stable")

    def _note_gaps(self, gaps: Floats, passed: np.ndarray, lay_ups: Floats) -> None:
        self.notes.append(
            f"The {counted(len(gaps), 'gap')} between trips average {gaps.mean():.1f} days, and as daily chances "
            f"{passed.mean() + FIRST_CHANCE:.1f}. The logbook is taken to hold all of its vessels' trips: from a "
            "sample of them, simulated vessels would sail too seldom."
        )
        if len(lay_ups):
            self.notes.append(
                f"Lay-ups ({len(lay_ups):,}) hold {lay_ups.sum() / (lay_ups.sum() + gaps.sum()):.0%} of the time in "
                "port, and give no chances. Simulated vessels are never laid up."
            )

    def covariates(
        self, names: Sequence[str], specification: FitSpecification, fitted: Mapping[str, FittedModel]
    ) -> dict[str, Floats]:
        """Each covariate at each chance. `tradition` is NaN until the period has had chances in an earlier year."""
        viewpoint = Viewpoint(self._history, specification, fitted)
        knowledge = viewpoint.knowledge
        knowledge.past.wanted |= any(PARTICIPATION[name].from_past for name in names)
        area = viewpoint.chooser(Field.AREA) if "logsum" in names else None
        all_open, nothing = np.ones((1, knowledge.areas)), np.zeros(knowledge.areas)
        columns = {name: np.empty(len(self.time)) for name in names}
        years = year_of(self.time)
        # A year at a time, since a trip's record is large and there is one for each day in port.
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(years)) + 1), len(years)]):
            trips = trips_from(stop - start, vessel=self.vessel[start:stop], departed=self.time[start:stop])
            trips["area"], trip = NO_AREA, self._trip[start:stop]
            trips[trip != _NO_TRIP] = self._history.trips[trip[trip != _NO_TRIP]]
            for positions, briefed in viewpoint.replay(trips):
                positions = positions + start
                for name in names:
                    if value := PARTICIPATION[name].value:
                        columns[name][positions] = value(knowledge, all_open)
                    elif area:
                        area.appraise(briefed, 0, nothing, appraisal := np.empty((2, len(briefed))))
                        columns[name][positions] = appraisal[0]
                # Knowledge will count each record as a chance, taken if it has an area. Here they are the cases.
                seen, with_area = self._seen[positions], (briefed["area"] != NO_AREA).sum()
                knowledge.log.chances[:] += seen.sum() - len(seen), (seen & self.sailed[positions]).sum() - with_area
        return columns
