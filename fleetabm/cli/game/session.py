"""The course of a game: whose turn it is, what is shown after a year, and who has won."""

from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from fleetabm.cli.display import say
from fleetabm.cli.game.charts import charts
from fleetabm.cli.game.menu import Menu, as_text
from fleetabm.cli.game.prompts import Prompter, in_words
from fleetabm.cli.game.saving import MovesFile
from fleetabm.errors import InputError, listing
from fleetabm.experiment.game import Game
from fleetabm.management.steering.prospects import Prospects
from fleetabm.scenario.rules.moves import Move, checked_moves, move_in, read_moves
from fleetabm.scenario.section import Files

Moves = dict[str, dict[int, Move]]


def recorded_moves(path: Path, game: Game) -> Moves:
    """Each fleet's moves in a file, for every year up to its last there."""
    scenario, years = game.scenario, game.scenario.run_years
    fleets, recorded = {name: scenario.fleets[name] for name in game.fleets}, {}
    for name, moves in checked_moves(read_moves(path, Files()), fleets, years[0], str(path)).items():
        if moves and min(moves) > years[0]:
            raise InputError(f"{path} has no move of '{name}' for {years[0]}. Add one.")
        if max(moves, default=0) > years[-1]:
            say([f"The moves of '{name}' after {years[-1]} are not played. For those, raise --years."])
        recorded[name] = {year: move_in(moves, year) for year in years if year <= max(moves, default=0)}
    return recorded


class Session:
    """A fleet makes its `recorded` moves first. After them the computer or a player moves it."""

    def __init__(self, game: Game, computers: Collection[str], recorded: Moves, file: MovesFile, brief: bool) -> None:
        self._game, self._computers, self._recorded, self._file, self._brief = game, computers, recorded, file, brief
        self.menu = Menu(game)
        self._prompter = Prompter(self.menu)
        self._kept: dict[str, Move] = {}
        self._last: dict[str, Move] = {}
        # The fleets that had a move to make this year, as a ruined one has not.
        self._active: list[str] = []
        # The last year in which a player was asked, and whether any move was not in the record.
        self._asked: int | None = None
        self._new = False

    def play(self) -> None:
        game = self._game
        self._welcome()
        while not game.over:
            year, self._active = game.year, []
            game.play_year(self._moves)
            if active := self._active:
                self._last |= {name: game.moves[name][year] for name in active}
                self._new |= any(year not in self._recorded.get(name, {}) for name in active)
                self._report(year)
            self._save({})
            if game.ends_term:
                self._name_winner(year)

    def linger(self) -> None:
        """Let those who played to the end look at the tables."""
        if self._asked == self._game.year - 1:
            self._prompter.linger()

    def _welcome(self) -> None:
        scenario, fleets = self._game.scenario, self._game.fleets
        years, computers = scenario.run_years, [name for name in fleets if name in self._computers]
        against = f" The computer plays {listing(computers)}." if computers else ""
        playing = f"{listing(fleets)} under the regime '{self._game.regime}'"
        say([f"{scenario.name}, {years[0]}-{years[-1]}: {playing}.{against}"])
        say([] if self._brief else [*scenario.cautions, *scenario.notes])

    def _explain(self) -> None:
        print()
        rules = (
            "Each year you choose how much your fleet fishes, and with what. A fine mesh holds small fish too. Effort "
            "beyond the fleet's capacity buys more, on a loan. The highest score wins: the accumulated profit, less "
            "the debt. All moves take effect together, and players take turns to go first."
        )
        say([] if self._brief else [rules])
        for name in () if self._brief else ("weights", "prices", "numbers", "terms"):
            try:
                self.menu.show(name)
            except InputError:
                continue  # a scenario whose stocks have no numbers
        say(["Press Enter to take the value in brackets. Type ? for tables and graphs, or quit to stop."])

    def _moves(self, prospects: dict[str, Prospects]) -> dict[str, Move]:
        game, year, self._active = self._game, self._game.year, list(prospects)
        given = {name: moves[year] for name, moves in self._recorded.items() if year in moves} | self._kept
        if not (players := [name for name in prospects if name not in given and name not in self._computers]):
            return given
        if self._asked is None:
            self._explain()
        self._asked, first = year, (year - game.scenario.first_year) % len(players)
        given, kept = {name: move for name, move in given.items() if name in prospects}, {}
        while True:
            for name in players[first:] + players[:first]:
                last = given.get(name) or self._last.get(name)
                given[name], kept[name] = self._prompter.move(game.scenario.fleets[name], prospects[name], last)
                self._new = True
                self._save(given)
            if self._prompter.agrees(year):
                self._kept |= {name: given[name] for name in players if kept[name]}
                return given

    def _save(self, pending: Mapping[str, Move]) -> None:
        """The record's later moves stay in the file too."""
        if self._new:
            game = self._game
            now = {name: {game.year: move} for name, move in pending.items()}
            self._file.write({n: self._recorded.get(n, {}) | game.moves[n] | now.get(n, {}) for n in game.fleets})

    def _standings(self, year: int) -> pd.DataFrame:
        finance = self._game.tables["finance"]
        return self.menu.accounts(finance[finance["year"] == year]).set_index("fleet").loc[self._game.fleets]

    def _report(self, year: int) -> None:
        game, standings = self._game, self._standings(year)
        print(f"\n===== {year} =====")
        say(f"Fleet {name}: {in_words(game.moves[name][year])}." for name in game.fleets)
        lines = ["landings", "income", "costs", "instalments", "interest", "profit", "accumulated", "debt"]
        print(as_text(standings[lines].rename_axis(None), 0))
        if game.ends_term or (self._asked == year and not self._brief):
            shown = ["accumulated", "profit", "landings", *game.scenario.stocks]
            graphs = self.menu.graphs()
            print(f"\n{charts([graphs[name] for name in shown if name in graphs])}")
        for name in self._active:
            if standings["ruined"][name]:
                print(f"Fleet {name} is ruined, and is out of the game.")

    def _name_winner(self, year: int) -> None:
        standings = self._standings(year)
        table = standings[["accumulated", "debt", "score"]].rename_axis(None).T
        print(f"\nThe loans are settled at the end of {year}.\n{as_text(table, 0)}\n")
        scores = standings["score"]
        best = list(scores.index[np.isclose(scores, scores.max(), rtol=1e-9, atol=0)])
        if standings["ruined"].all():
            print("Every fleet is ruined, so nobody wins.")
        elif len(scores) > 1:
            print(f"Fleet {best[0]} wins." if len(best) == 1 else f"It is a draw between {listing(best)}.")
