"""Where a move comes from: a table, a built-in policy or a user's function."""

from collections.abc import Callable, Mapping
from functools import partial

from fleetabm.errors import InputError
from fleetabm.management.consultant import Consultant
from fleetabm.management.steering.most_profit import most_profit
from fleetabm.management.steering.prospects import Prospects
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.procedures import OwnProcedure
from fleetabm.scenario.rules.moves import Move, move_in, moves_of, next_move
from fleetabm.scenario.rules.steering import MOST_PROFIT, Steering
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year

Policy = Callable[[Prospects], Move]


def policy_of(rule: Steering, fleet: str, scenario: Scenario, place: str) -> Policy:
    spec, place = scenario.fleets[fleet], f"{scenario.name}: {place}"
    if rule.moves is not None:
        return partial(_scripted, moves_of(rule.moves, fleet, spec, f"{place}.moves"))
    if isinstance(rule.policy, OwnProcedure):
        return partial(_own, Consultant(rule.policy, place, "policy"), spec)
    if rule.policy == MOST_PROFIT:
        return partial(most_profit, spec)
    return partial(_follow_stock, rule, rule.followed(scenario, spec))


def _scripted(moves: dict[int, Move], prospects: Prospects) -> Move:
    return move_in(moves, prospects.year)


def _follow_stock(rule: Steering, stocks: list[str], prospects: Prospects) -> Move:
    assert rule.days_per_thousand is not None
    effort = in_year(rule.days_per_thousand, prospects.year) * sum(
        prospects.stocks[name].vulnerable() for name in stocks
    )
    return Move(effort if rule.max_days is None else min(effort, in_year(rule.max_days, prospects.year)))


def _own(consultant: Consultant, fleet: FleetSpec, prospects: Prospects) -> Move:
    answer = consultant.ask(prospects, prospects.year)
    given = vars(answer) if isinstance(answer, Move) else answer
    try:
        if not isinstance(given, Mapping):
            raise InputError(f"it returned {answer!r:.60}. Return a dict, such as {{'effort': 250, 'mesh': 80}}.")
        return next_move(given, prospects.last_moves.get(prospects.fleet), fleet)
    except InputError as error:
        raise InputError(f"{consultant.said}, for '{prospects.fleet}' in {prospects.year}: {error}") from None
