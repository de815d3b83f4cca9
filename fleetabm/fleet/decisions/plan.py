"""The decisions that a vessel makes before a trip's catch is known, joined together."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetabm.errors import InputError
from fleetabm.fleet.covariates import RIGGING_LOGSUM, SEASONS
from fleetabm.fleet.decisions.fitted import FittedChooser
from fleetabm.fleet.decisions.logit import Chooser, Gates, LinearLogit
from fleetabm.fleet.decisions.riggings import area_gates, logsum_covariate, rigging_gates
from fleetabm.fleet.decisions.sailing import Sailing, weigh
from fleetabm.fleet.decisions.utility import check_alternatives, require_effect, weights_of
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.library import Covariates
from fleetabm.fleet.limits import Limits, Openness
from fleetabm.fleet.trips import Field, Trips
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams
from fleetabm.scenario.fleets.decisions import AreaChoiceSpec, ChoiceSpec
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.rules.moves import Move
from fleetabm.scenario.section import in_scope


class Plan:
    """In order: whether to sail, whether to comply, the `area`, the `rigging` and the landing `port`.

    A fleet with one rigging has no such choice, and without a choice of port a vessel lands at home.
    """

    def __init__(
        self,
        spec: FleetSpec,
        knowledge: Knowledge,
        limits: Limits,
        areas: Sequence[str],
        ports: Sequence[str],
        streams: Streams,
        place: str,
    ) -> None:
        self._knowledge, self._limits, self._streams, self._place = knowledge, limits, streams, place
        openness, self._shut = limits.openness, limits.shut.tobytes()
        self.open_shares = openness.shares
        self.scopes: set[Field] = set()
        self.sailing = Sailing(spec, knowledge, openness, streams, place)
        self.rigging = self.port = None
        if len(spec.riggings) > 1:
            choice, gates = spec.rigging_choice or ChoiceSpec(coefficients={}), rigging_gates(openness.shares)
            self.rigging = self._linear(choice, self._covariates(Field.RIGGING, choice), list(spec.riggings), gates)
        # Under a move with shares, only the riggings that have one can open an area.
        self._own_rigging, self._usable = self.rigging, np.ones(len(spec.riggings), bool)
        if spec.port_choice:
            covariates = self._covariates(Field.PORT, spec.port_choice)
            gates = Gates(np.ones((1, 1, len(ports))), Field.FLEET.value)
            self.port = self._linear(spec.port_choice, covariates, ports, gates)
            self.port.rule_out([not in_scope(spec.ports, port) for port in ports])
        self.covariates = self._covariates(Field.AREA, spec.area_choice)
        self._nest_parameter = self._nesting(spec.area_choice, areas, openness)
        self.area = self._area_chooser(spec.area_choice, areas, openness)
        self._choosers = [chooser for chooser in (self.rigging, self.port, self.area, self.sailing) if chooser]

    def _key(self, choice: Field) -> str:
        return f"{self._place}.{choice.name.lower()}_choice"

    def _covariates(self, choice: Field, spec: ChoiceSpec) -> Covariates:
        more = logsum_covariate(self.rigging) if self.rigging and choice is Field.AREA else None
        own = spec if isinstance(spec, AreaChoiceSpec) else None
        covariates = Covariates(choice, spec.covariates, self._knowledge, self._key(choice), more, own)
        self.scopes |= {covariate.scope for covariate in covariates.used.values()}
        return covariates

    def _linear(self, spec: ChoiceSpec, covariates: Covariates, names: Sequence[str], gates: Gates) -> LinearLogit:
        weights = weights_of(spec, names, place := self._key(covariates.choice))
        require_effect(weights, ["constant", *SEASONS], place)
        return LinearLogit(weights, covariates, gates, self._streams(covariates.choice.name.lower()))

    def _nesting(self, spec: ChoiceSpec, areas: Sequence[str], openness: Openness) -> Floats | None:
        """The nest parameter by area, if a ban on some riggings can change what an area is worth."""
        if RIGGING_LOGSUM not in spec.covariates or not np.ptp(openness.shares, axis=2).any():
            return None
        if spec.linear is None:
            parameter = np.full(len(areas), spec.model.params.get(RIGGING_LOGSUM, np.nan) if spec.model else np.nan)
        else:
            parameter = weights_of(spec, areas, self._key(Field.AREA))[RIGGING_LOGSUM]
        if not (parameter >= 0).all():
            raise InputError(
                f"{self._key(Field.AREA)}: a ban on a rigging needs one plain coefficient of {RIGGING_LOGSUM}, of 0 or "
                "more, or else it would make an area more attractive. Leave that covariate out."
            )
        return parameter

    def _area_chooser(self, spec: AreaChoiceSpec, areas: Sequence[str], openness: Openness) -> Chooser:
        gates = Gates(np.ascontiguousarray(openness.shares.max(axis=2)[:, None]), Field.FLEET.value)
        if self._nest_parameter is not None:
            gates = Gates(gates.shares.repeat(self._knowledge.riggings + 1, axis=1), Field.LAST_RIGGING.value)
        constants = np.zeros(len(areas))
        if spec.constants is not None:
            constants[pd.Index(areas).get_indexer(spec.constants["area"])] = spec.constants["constant"]
        if spec.linear is not None or spec.model is None:
            chooser = self._linear(spec, self.covariates, areas, gates)
            chooser.offset = constants
            return chooser
        check_alternatives(spec, areas, self._key(Field.AREA))
        return FittedChooser(spec.model, self.covariates, areas, gates, self._streams, constants)

    def steer(self, move: Move | None) -> None:
        """A move takes the place of the choice to sail and, if it has shares, of the choice of rigging."""
        self.sailing.steer(move is not None)
        self.rigging = own = self._own_rigging
        self._usable[:], self._shut = True, b""
        if own and move and move.shares:
            self._usable[:] = [share > 0 for share in move.shares.values()]
            even, gates = ChoiceSpec(coefficients={}), rigging_gates(self._limits.openness.shares * self._usable)
            self.rigging = self._linear(even, self._covariates(Field.RIGGING, even), list(move.shares), gates)
            with np.errstate(divide="ignore"):
                self.rigging.offset = np.log(list(move.shares.values()))
            self.rigging.refresh()

    def refresh(self) -> None:
        """Take in the news of a step that has begun."""
        if self._shut != self._limits.shut.tobytes():
            self._shut, self.open_shares = self._limits.shut.tobytes(), self._limits.open_shares()
            self.sailing.open_share = (self.open_shares * self._usable).max(axis=2)
            self.area.gates.shares[:] = self.sailing.open_share[:, None]
        for chooser in self._choosers:
            chooser.refresh()
        if self.rigging and self.rigging is self._own_rigging and self._nest_parameter is not None:
            area_gates(self.rigging, self.open_shares, self._nest_parameter, self.area.gates.shares)

    def chances(self, trips: Trips) -> Floats:
        """The chance of sailing, and of then breaking a closure: (2, trips)."""
        resolve, (legal, illicit, chances) = self.sailing.resolve, np.empty((3, 2, len(trips)))
        if resolve.weighs_sailing or resolve.may_break:
            self.area.appraise(trips, 0, resolve.rates, legal)
        if resolve.may_break:
            self.area.appraise(trips, 1, resolve.rates, illicit)
        weigh(trips, resolve, legal, illicit, chances)
        return chances
