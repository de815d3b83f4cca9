"""Asking players for their moves. A slip is asked again, and a table may be asked for at any prompt."""

import math
import sys

from fleetabm.cli.display import say
from fleetabm.cli.game.menu import TABLES, Menu
from fleetabm.errors import InputError, suggestion
from fleetabm.management.steering.prospects import Prospects
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.fleets.gears import LARGEST_MESH, SMALLEST_MESH
from fleetabm.scenario.rules.moves import MOST_EFFORT, Move, next_move

_COMMANDS = {
    "graph": "all the graphs, or those that you name, such as: graph profit",
    "keep": "take what is offered, and make this move every year from now on",
    "quit": "stop; the moves so far are saved",
}


class Prompter:
    """Quitting raises EOFError, as the end of the input does."""

    def __init__(self, menu: Menu) -> None:
        self._menu, self._keeping = menu, False

    def move(self, fleet: FleetSpec, prospects: Prospects, last: Move | None) -> tuple[Move, bool]:
        """A player's move, and whether to keep to it. An empty answer repeats the `last`."""
        offer, self._keeping = _offer(fleet, prospects, last), False
        capacity = prospects.finance.capacity if prospects.finance else math.nan
        owned = "" if math.isnan(capacity) else f" Its capacity is {capacity:,.6g} days."
        print(f"\nFleet {prospects.fleet} moves for {prospects.year}.{owned}")
        mesh = offer.mesh and self._number("Mesh, mm", offer.mesh, SMALLEST_MESH, LARGEST_MESH)
        effort = self._number("Effort, days", offer.effort, 0, MOST_EFFORT)
        shares, left = {}, 100.0
        if offer.shares:
            *asked, rest = offer.shares
            for name in asked:
                shares[name] = self._number(f"Per cent on {name}", min(100 * offer.shares[name], left), 0, left)
                left = max(round(left - shares[name], 9), 0.0)
            shares[rest] = left
        move = next_move({"effort": effort, "mesh": mesh, "shares": shares or None}, None, fleet)
        bought = f" It buys {effort - capacity:,.6g} more days of capacity." if effort > capacity else ""
        say([f"So: {in_words(move)}.{bought}"], "  ")
        return move, self._keeping

    def agrees(self, year: int) -> bool:
        words = {"": True, "yes": True, "y": True, "no": False, "n": False}
        while (answer := self._line(f"\nFish {year} with these moves? [yes]: ").casefold()) not in words:
            self._serve(answer, "yes, or no to move again", [*TABLES, "graph", "quit"])
        return words[answer]

    def linger(self) -> None:
        """Serve tables until an empty answer."""
        while answer := self._line("\nAsk for a table (? lists them), or press Enter to end: "):
            self._serve(answer, "a table's name", [*TABLES, "graph", "quit"])

    def _number(self, question: str, offered: float, low: float, high: float) -> float:
        while not self._keeping and (answer := self._line(f"  {question} [{round(offered, 4):.12g}]: ")):
            try:
                value = float(answer.removesuffix("%" if question.startswith("Per cent") else ""))
            except ValueError:
                self._keeping = answer.casefold() == "keep"
                if not self._keeping:
                    self._serve(answer, "a number, such as 1200 or 12.5", [*TABLES, *_COMMANDS])
                continue
            if low <= value <= high:
                return value + 0.0
            print(f"  Give a number from {low:g} to {high:,.13g}.")
        return offered

    def _line(self, prompt: str) -> str:
        try:
            answer = input(prompt)
        except UnicodeDecodeError:
            answer = "(unreadable letters)"
        if not sys.stdin.isatty():
            print(ascii(answer)[1:-1])
        # PowerShell starts a pipe with a byte-order mark.
        return answer.lstrip("\ufeff\xef\xbb\xbf").strip()

    def _serve(self, answer: str, wanted: str, commands: list[str]) -> None:
        first, *words = answer.split()
        name = first.casefold()
        if name in ("quit", "q", "exit"):
            raise EOFError
        if name in ("?", "help"):
            print("\nType one of these at any prompt. After a table you may add a year or a stock.")
            print(*(f"  {key:12}{text}" for key, text in (TABLES | _COMMANDS).items() if key in commands), "", sep="\n")
        elif name in commands and name != "keep":
            try:
                self._menu.show(name, *words)
            except InputError as error:
                print(f"  Sorry: {error}")
        else:
            close = guess if (guess := suggestion(name, commands)).startswith("Did") else "Type ? for help."
            print(f"  {answer!a:.40} is not {wanted}. {close}")


def _offer(fleet: FleetSpec, prospects: Prospects, last: Move | None) -> Move:
    """What a move leaves open is offered as the fleet's own mesh, its capacity and equal shares."""
    meshes = [gear.mesh for gear in fleet.gears.values() if gear.mesh and fleet.selects_by_mesh]
    even = dict.fromkeys(fleet.riggings, 1 / len(fleet.riggings)) if len(fleet.riggings) > 1 else None
    effort = prospects.finance.capacity if prospects.finance and fleet.buys_capacity else prospects.usual_days
    last = last or Move(effort)
    return Move(last.effort, last.mesh or next(iter(meshes), None), even and (last.shares or even))


def in_words(move: Move) -> str:
    mesh = f" with a mesh of {move.mesh:.6g} mm" if move.mesh else ""
    shares = [f"{100 * share:.4g}% {name}" for name, share in (move.shares or {}).items()]
    return f"{move.effort:,.7g} days{mesh}" + (f", {', '.join(shares)}" if shares else "") if move.effort else "in port"
