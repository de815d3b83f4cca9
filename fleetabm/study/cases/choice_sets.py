"""What each of a logbook's vessels faced as it left port, by way of the knowledge that simulated vessels have."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fleetabm.choice import FittedModel
from fleetabm.clock import periods_of_steps
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.fleet.decisions.fitted import FittedChooser
from fleetabm.fleet.decisions.logit import Chooser, Gates, LinearLogit
from fleetabm.fleet.decisions.riggings import logsum_covariate
from fleetabm.fleet.decisions.utility import weights_of
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.library import Covariates
from fleetabm.fleet.replay import replay, step_began
from fleetabm.fleet.trips import Field, Trips
from fleetabm.kernels import Floats, Integers
from fleetabm.randomness import Streams
from fleetabm.scenario.fleets.decisions import ChoiceSpec
from fleetabm.study.availability import OPEN_SHARE
from fleetabm.study.cases.base import BATCH_CELLS, Batch, Batches, Marks
from fleetabm.study.history import NO_HOME, History
from fleetabm.study.specification import FitSpecification


class Viewpoint:
    """A fleet's knowledge, and the `fitted` choices whose log-sums its other choices weigh."""

    def __init__(self, history: History, specification: FitSpecification, fitted: Mapping[str, FittedModel]) -> None:
        self._history, self._step, self._fitted = history, specification.step, fitted
        trips, areas = history.trips, len(history.areas)
        # No earlier landing says where a vessel's first trip left from, so its home or that trip's own port stands in.
        first = trips[np.unique(trips["vessel"], return_index=True)[1]]
        origins = np.where(first["home"] == NO_HOME, first["port"], first["home"])
        ports = 1 if history.ports is None else len(history.ports)
        distance = np.zeros((ports, areas)) if history.distance is None else history.distance
        periods = periods_of_steps(self._step)[-1] + 1
        self._own, known = specification, (history.areas, distance, list(history.vessels), origins)
        self.knowledge = Knowledge(*known, specification.window_days, len(history.riggings), periods)
        self.knowledge.cost_per_km[:] = specification.cost_per_km or 0.0
        self._choosers: list[Chooser] = []
        self._open_share = np.ones((1, 1, areas))

    def covariates(self, choice: Field, names: Sequence[str]) -> Covariates:
        riggings = self.chooser(Field.RIGGING) if RIGGING_LOGSUM in names else None
        more = logsum_covariate(riggings) if isinstance(riggings, LinearLogit) else None
        return Covariates(choice, names, self.knowledge, "formula", more, self._own if choice is Field.AREA else None)

    def chooser(self, choice: Field) -> Chooser:
        """The fitted choice of area or of rigging, as a simulated fleet holds it. It never draws."""
        model, names = self._fitted[choice.name.lower()], self._history.alternatives(choice)
        spec = ChoiceSpec(model=model)
        covariates = self.covariates(choice, spec.covariates)
        scope = Field.AREA if choice is Field.RIGGING else Field.FLEET
        shares = self._open_share if choice is Field.AREA else np.ones((1, self.knowledge.areas, len(names)))
        gates = Gates(shares, scope.value)
        if spec.linear is None:
            self._choosers.append(FittedChooser(model, covariates, names, gates, Streams(0, 0)))
        else:
            self._choosers.append(LinearLogit(weights_of(spec, names, "formula"), covariates, gates, 0))
        return self._choosers[-1]

    def replay(self, trips: Trips) -> Iterator[tuple[Integers, Trips]]:
        now = None
        for positions, briefed in replay(trips, self.knowledge, self._step):
            if now != self.knowledge.now:
                now = self.knowledge.now
                if self._choosers and self._history.availability.rules:
                    self._open_share[0] = self._history.availability.open_share(np.array([now]))
                # A rigging's chooser was made before the area's that reads it.
                for chooser in self._choosers:
                    chooser.refresh()
            yield positions, briefed


def choice_sets(
    history: History,
    choice: Field,
    names: Sequence[str],
    specification: FitSpecification,
    fitted: Mapping[str, FittedModel],
    wanted: Marks,
) -> Batches:
    """Batches of the `wanted` trips: their positions in the history, and each covariate as (trips, alternatives)."""
    if not (left := int(wanted.sum())):
        return
    viewpoint, trips = Viewpoint(history, specification, fitted), history.trips
    knowledge, covariates = viewpoint.knowledge, viewpoint.covariates(choice, names)
    (since,) = step_began(trips["departed"][[wanted.argmax()]], specification.step)
    most_held = BATCH_CELLS / (knowledge.count_of(choice) * max(len(names) / 3, 1))
    rounds, held, given, reached = [], 0, 0, 0
    for positions, briefed in viewpoint.replay(trips):
        # Earlier steps only feed the memory, which keeps what the first step asks for.
        if knowledge.now >= since or knowledge.first_step:
            covariates.refresh()
        if (kept := wanted[positions]).any():
            rounds.append((positions[kept], _faced(history, covariates, positions[kept], briefed[kept])))
        left, held, reached = left - kept.sum(), held + len(positions), max(reached, positions.max() + 1)
        # Ending where no earlier trip is still to come keeps the cases in order.
        if not left or held >= most_held * (1 if given + held == reached else 4):
            if rounds:
                yield _joined(rounds)
            rounds, held, given = [], 0, given + held
        if not left:
            return


def _faced(history: History, covariates: Covariates, positions: Integers, briefed: Trips) -> dict[str, Floats]:
    if "home" in covariates.used:
        # A real vessel may change its home, and may have one where no trip lands.
        briefed["home"] = history.trips["home"][positions]
    columns = covariates.facing(briefed)
    if "home" in covariates.used:
        columns["home"][briefed["home"] == NO_HOME] = 0.0
    if covariates.choice is Field.AREA and history.availability.rules:
        columns[OPEN_SHARE] = history.availability.open_share(briefed["departed"])
    return columns


def _joined(rounds: list[Batch]) -> Batch:
    """In order of position."""
    if len(rounds) == 1:
        return rounds[0]
    positions = np.concatenate([part for part, _ in rounds])
    order = np.argsort(positions) if (np.diff(positions) < 0).any() else slice(None)
    return positions[order], {name: np.concatenate([part[name] for _, part in rounds])[order] for name in rounds[0][1]}
