"""The decisions that a logbook shows: area, rigging, landing port, and whether to sail."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.clock import step_edges, to_days, year_of
from fleetabm.errors import InputError, listing
from fleetabm.fleet.covariates import COVARIATES, RIGGING_LOGSUM, Source
from fleetabm.fleet.decisions.sailing import PARTICIPATION
from fleetabm.fleet.own_covariates import Calendar
from fleetabm.fleet.replay import step_began
from fleetabm.fleet.spans import SPANS
from fleetabm.fleet.trips import Field
from fleetabm.inputs.rows import row_list
from fleetabm.kernels import Floats
from fleetabm.study.cases.base import ANSWERS, Cases, Lack, Marks, of_chooser
from fleetabm.study.cases.choice_sets import choice_sets
from fleetabm.study.cases.gaps import Chances
from fleetabm.study.history import NO_HOME, History
from fleetabm.study.specification import FitSpecification

# The role whose column records each choice.
_ROLES = {"area": "zone", "rigging": "gear", "port": "port"}
# The covariates that are another decision's log-sum.
LOGSUMS = {"logsum": "area", RIGGING_LOGSUM: "rigging"}
_FROM_WINDOW = {"expected_revenue", "expected_profit", "no_information", "price"}


def years_back(decision: str, name: str) -> int:
    """How many years into the past a covariate looks."""
    if decision == "participation":
        return int(PARTICIPATION[name].from_past)
    covariate = COVARIATES[Field[decision.upper()]].get(name)
    if covariate is None or covariate.source is not Source.PAST:
        return 0
    return int(name[-1]) if name[-1].isdigit() else 1


class LogbookEvidence:
    def __init__(self, history: History, specification: FitSpecification) -> None:
        self._history, self._specification = history, specification
        self.held_out = f"from {history.test_from:%Y-%m-%d}"

    def lacking(self, decision: str) -> dict[str, Lack]:
        history, rows = self._history, self._history.logbook.trips
        if decision in ("rigging", "port") and len(history.alternatives(Field[decision.upper()])) < 2:
            role = _ROLES[decision]
            raise InputError(
                f"{history.logbook.source} names fewer than two {role}s, so it shows no choice of {decision}. Name the "
                f"column with --column {role}=NAME."
            )
        closed = Lack(
            "a fit does not weigh what was closed by its revenue", "Leave it out, or give the scenario coefficients."
        )
        lacks = {"closed_revenue_per_day": closed}
        for role, names in {"cost": ("expected_profit", "last_year_cash_flow"), "weight": ("price",)}.items():
            if role not in rows:
                lacks |= dict.fromkeys(names, _no_column(role))
            elif (unknown := rows[role].isna()).any():
                cause = f"the logbook has no {role} in {row_list(rows['row'][unknown])}"
                lacks |= dict.fromkeys(names, Lack(cause, "Fill those in, or use revenue in its place."))
        if "home_port" not in rows:
            lacks["home"] = _no_column("home_port")
        if self._specification.cost_per_km is None:
            lacks["travel_cost"] = Lack("no cost a kilometre is given", "Give cost_per_km in the specification.")
        if history.distance is None:
            remedy = "Name the columns lon, lat, port_lon and port_lat with --column, or give --ports or --zones."
            unplaced = Lack("the logbook does not place both its ports and zones", remedy)
            lacks |= dict.fromkeys(("distance", "travel_cost"), unplaced)
        if "lon" not in history.areas:
            unplaced = Lack("the logbook does not place its zones", "Name the columns lon and lat, or give --zones.")
            lacks |= dict.fromkeys(["near_last", *(stem for stem, span in SPANS.items() if span.placed)], unplaced)
        if len(history.alternatives(Field.PORT)) < 2:
            alone = Lack("the logbook names fewer than two ports", "Name their column with --column port=NAME.")
            lacks |= {stem: alone for stem, span in SPANS.items() if span.scope is Field.ORIGIN}
        return lacks

    def cases(self, decision: str, names: Sequence[str], fitted: Mapping[str, FittedModel]) -> Cases:
        specification, used = self._specification, _with_inner(decision, names, fitted)
        settings: dict[str, Any] = {"step": specification.step}
        if decision == "area" or any(name in _FROM_WINDOW for _, name in used):
            settings["window_days"] = specification.window_days
        if self._history.distance is not None and any(name in ("distance", "travel_cost") for _, name in used):
            settings["round_land"] = self._history.coast is not None
        years = max((years_back(*each) for each in used), default=0)
        if decision == "participation":
            return self._sailing(names, fitted, years, settings)
        history, choice = self._history, Field[decision.upper()]
        trips, rows = history.trips, history.logbook.trips
        unused, notes = self._too_early(trips["departed"], years), list(history.notes)
        if choice is Field.AREA:
            unused |= self._beyond_own_tables(names, trips["departed"])
            unused["the zone was closed on that day"] = history.availability.was_shut(trips["departed"], trips["area"])
            notes += history.availability.notes
        if choice is Field.RIGGING:
            unused["the gear is unknown"] = history.gear_unknown
        if choice is Field.PORT:
            unused["the port is unknown, or has no position"] = history.port_unknown
            unused |= self._without_home(names, notes)
        if any(each == "rigging" for each, _ in used) and (unknown := int(history.gear_unknown.sum())):
            notes.append(f"For the fleet's news, trips with no gear ({unknown:,}) were given the vessel's last known.")
        return Cases(
            "trip", _ROLES[decision], history.alternatives(choice), choice.of(trips).astype(np.int64),
            pd.Categorical.from_codes(trips["vessel"], history.vessels), rows["row"].to_numpy(), history.is_test,
            partial(choice_sets, history, choice, names, specification, fitted), unused, notes, settings,
        )  # fmt: skip

    def _beyond_own_tables(self, names: Sequence[str], times: Floats) -> dict[str, Marks]:
        unused, specification = {}, self._specification
        began = step_began(times, specification.step)
        for table in specification.only(names)["tables"]:
            calendar = Calendar(table, self._history.areas["area"], "tables")
            reason = f"the table of {listing(calendar.names)} does not cover its date"
            unused[reason] = (began < calendar.first) | (began >= calendar.end)
        return unused

    def _without_home(self, names: Sequence[str], notes: list[str]) -> dict[str, Marks]:
        """The trips whose choice of port would be explained by a guess at where the vessel came from."""
        rows, homeless = self._history.logbook.trips, self._history.trips["home"] == NO_HOME
        unused = {}
        if "habit" in names:
            unused["the vessel's first trip, with no last port"] = homeless & ~rows["vessel"].duplicated().to_numpy()
        if "home" in names:
            unused["the home port is unknown"] = (rows["home_port"] == "unknown").to_numpy()
            if idle := sorted(set(rows["home_port"][homeless]) - {"unknown"}):
                notes.append(
                    f"No trip lands at the home ports {listing(idle)}. Check that they are spelled as ports are."
                )
        return unused

    def _sailing(
        self, names: Sequence[str], fitted: Mapping[str, FittedModel], years: int, settings: Mapping[str, Any]
    ) -> Cases:
        history, chances = self._history, Chances(self._history, self._specification.lay_up_days)
        columns = chances.covariates(names, self._specification, fitted)
        unused = chances.unused | self._too_early(chances.time, years)
        if "logsum" in names:
            unused["every zone was closed"] = np.isinf(columns["logsum"])
            unused |= self._beyond_own_tables(fitted["area"].variables, chances.time)
            columns["logsum"] = np.nan_to_num(columns["logsum"], neginf=0.0)
        if "tradition" in names:
            unused["no earlier year had chances in this period"] = np.isnan(columns["tradition"])
        return Cases(
            "chance", "answer", ANSWERS, chances.sailed.astype(np.int64),
            pd.Categorical.from_codes(chances.vessel, history.vessels), chances.rows,
            chances.time >= to_days(history.test_from.to_datetime64()), partial(of_chooser, columns, (0, 1)),
            unused, chances.notes, settings,
        )  # fmt: skip

    def _too_early(self, times: Floats, years: int) -> dict[str, Marks]:
        """Real vessels remembered years that the logbook does not hold, and to take those as 0 would bias the fit."""
        if not years:
            return {}
        began, step = self._history.trips["departed"][:1], self._specification.step
        edges = step_edges("month" if step == "day" else step, int(year_of(began)[0]), years + 2)
        # A period counts as whole if the logbook starts within its first tenth.
        first = int(np.argmax(edges[:-1] + np.diff(edges) / 10 >= began))
        known = edges[first + years * (len(edges) - 1) // (years + 2)]
        return {f"the logbook does not reach {years} year{'s' * (years > 1)} back from it": times < known}


def _no_column(role: str) -> Lack:
    return Lack(f"the logbook has no {role}", f"Name its column with --column {role}=NAME.")


def _with_inner(decision: str, names: Sequence[str], fitted: Mapping[str, FittedModel]) -> list[tuple[str, str]]:
    """Each decision and covariate that these rest on, through log-sums too."""
    inner = [LOGSUMS[name] for name in names if name in LOGSUMS]
    deeper = [pair for each in inner for pair in _with_inner(each, fitted[each].variables, fitted)]
    return [*((decision, name) for name in names), *deeper]
