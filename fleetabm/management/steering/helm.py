"""Gives each steered fleet its move as the year begins."""

from collections.abc import Callable, Mapping, Sequence

from fleetabm.fishing.harvest import Harvest
from fleetabm.fleet.fleet import Fleet
from fleetabm.management.steering.policies import Policy, policy_of
from fleetabm.management.steering.prospects import Lookout, Prospects
from fleetabm.scenario.rules.moves import Move
from fleetabm.scenario.rules.steering import Steering
from fleetabm.scenario.schema import Scenario

# Given the prospects of each fleet that has a move to make, by name. A fleet that it gives no move follows its rule.
Players = Callable[[dict[str, Prospects]], Mapping[str, Move]]


class Helm:
    """`moves` are this year's, by fleet. `players`, if it is set, is asked before the rules.

    A ruined fleet is laid up, steered or not: its move is to stay in port.
    """

    def __init__(self, scenario: Scenario, regime: str, fleets: Sequence[Fleet], harvests: Sequence[Harvest]) -> None:
        self._fleets, self._harvests = fleets, harvests
        self._policies: list[tuple[Steering, str, Policy]] = [
            (rule, fleet.name, policy_of(rule, fleet.name, scenario, scenario.place_of(regime, rule)))
            for fleet in fleets
            for rule in scenario.rules_of(regime, Steering, fleet.name)
        ]
        self._lookout = Lookout(scenario, fleets, harvests)
        self.players: Players | None = None
        self.moves: dict[str, Move] = {}

    def start_year(self, year: int) -> None:
        """The year's recruits and new vessels must be in. No policy sees another's move of the same year."""
        laid_up = {fleet.name: Move(0.0) for fleet in self._fleets if fleet.ruined}
        policies = {name: each for rule, name, each in self._policies if rule.in_force(year) and name not in laid_up}
        if not (policies or laid_up or self.moves):
            return
        ahead = self._lookout.survey(list(policies), year, self.moves)
        played = self.players(ahead) if self.players and ahead else {}
        self.moves = {name: played.get(name) or policies[name](prospects) for name, prospects in ahead.items()}
        self.moves |= laid_up
        for fleet in self._fleets:
            fleet.steer(self.moves.get(fleet.name))
        meshes = {name: move.mesh for name, move in self.moves.items() if move.mesh}
        for harvest in self._harvests:
            harvest.gear.rig(meshes)
