"""Finding covariates by name, and holding their tables for a step."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from fleetabm.errors import InputError
from fleetabm.fleet.covariates import COVARIATES, HABIT, RIGGING_LOGSUM, Covariate, Source
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.own_covariates import Calendar, from_function
from fleetabm.fleet.spans import SPANS, spanned
from fleetabm.fleet.trips import Field, Trips, trips_from
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.own_covariates import OwnCovariates
from fleetabm.scenario.section import require_known

_RESERVED = (RIGGING_LOGSUM, "open_share", "chosen", "trip", "vessel")


def built_in(choice: Field, name: str) -> Covariate | None:
    return COVARIATES[choice].get(name) or (spanned(name) if choice is Field.AREA else None)


def require_covariates(place: str, choice: Field, names: Iterable[str], more: Collection[str]) -> None:
    """Refuse a name that is neither built in nor among `more`."""
    examples = [f"{stem}_30" for stem in SPANS if choice is Field.AREA]
    unknown = [name for name in names if not built_in(choice, name)]
    require_known(place, "covariate", unknown, [*COVARIATES[choice], *examples, *more])


def require_new_names(place: str, own: OwnCovariates) -> None:
    for name in own.own_names:
        if built_in(Field.AREA, name) or name in _RESERVED:
            raise InputError(f"{place}: '{name}' is a name of fleetabm's own. Call your covariate something else.")


class Covariates:
    """Some covariates of one fleet's choice of area, rigging or port, each computed at most once a step.

    `calendars` are those of the user's `own` tables that are used.
    """

    def __init__(
        self,
        choice: Field,
        names: Iterable[str],
        knowledge: Knowledge,
        place: str,
        more: Mapping[str, Covariate] | None = None,
        own: OwnCovariates | None = None,
    ) -> None:
        self.choice, self.knowledge, self._place = choice, knowledge, place
        names, more, own = list(names), dict(more or {}), own or OwnCovariates()
        require_new_names(place, own)
        require_covariates(place, choice, names, [*more, *own.own_names])
        tables = [table for table in own.tables if set(table) & set(names)]
        self.calendars = [Calendar(table, knowledge.places["area"], place) for table in tables]
        more |= {name: each.covariate(name) for each in self.calendars for name in each.names if name in names}
        for name in own.functions.keys() & names:
            more[name] = from_function(name, own.functions[name].load(f"{place}.functions.{name}"), self._for_those_due)
        self._known: dict[str, Covariate] = more
        self.used = {name: self._find(name) for name in names}
        self._tables: dict[str, tuple[float, Floats]] = {}

    def _find(self, name: str) -> Covariate:
        if name not in self._known and (found := built_in(self.choice, name)):
            self._known[name] = found
        if name not in self._known:
            require_covariates(self._place, self.choice, [name], self._known)
        covariate = self._known[name]
        if covariate.placed and "lon" not in self.knowledge.places:
            raise InputError(f"{self._place} uses {name}, so the areas need lon and lat.")
        if covariate.source is Source.PAST and not self.knowledge.past.wanted:
            self.knowledge.require_first_step()
            self.knowledge.past.wanted = True
        return covariate

    def _for_those_due(self, name: str) -> Floats:
        trips = trips_from(len(self.knowledge.due), vessel=self.knowledge.due)
        self.knowledge.brief(trips)
        self._find(name)
        return self._facing(name, trips)

    def table(self, name: str) -> Floats:
        """(rows of its scope, alternatives). Of the vessels, only those that are due to sail have a row."""
        covariate, held, knowledge = self._known[name], self._tables.get(name), self.knowledge
        when = knowledge.year if covariate.source is Source.MAP else knowledge.now
        if held is None or held[0] != when:
            table = np.asarray(covariate.table(knowledge), np.float64, order=None if name == HABIT else "C")
            if held is None or held[1].shape != table.shape:
                rows = len(knowledge.due) if covariate.scope is Field.VESSEL else knowledge.count_of(covariate.scope)
                assert table.shape == (rows, knowledge.count_of(self.choice)), (
                    f"'{name}' has a table of the wrong shape"
                )
            held = self._tables[name] = (when, table)
        return held[1]

    def refresh(self) -> None:
        """Work out every table as the step begins, before any of its trips has left."""
        for name in self.used:
            self.table(name)

    def facing(self, trips: Trips) -> dict[str, Floats]:
        """Each covariate as these trips' vessels see it now: (trips, alternatives)."""
        return {name: self._facing(name, trips) for name in self.used}

    def _facing(self, name: str, trips: Trips) -> Floats:
        scope = self._known[name].scope
        rows = self.knowledge.places_among_due(trips["vessel"]) if scope is Field.VESSEL else scope.of(trips)
        return self.table(name)[rows]
