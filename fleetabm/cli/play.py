"""The command that plays a scenario as a game."""

import io
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fleetabm.cli import options as opt
from fleetabm.cli.display import telling_of_compiling
from fleetabm.errors import InputError

if TYPE_CHECKING:
    from fleetabm.experiment.game import Game
    from fleetabm.report.game import Graph


def play(
    scenario: opt.ScenarioName,
    computer: Annotated[
        list[str] | None,
        Option("--computer", metavar="FLEET", help="Let the computer play this fleet; repeatable.", show_default=False),
    ] = None,
    moves: Annotated[
        Path | None,
        Option("--moves", metavar="FILE", help="Replay these moves, and play on from there.", show_default=False),
    ] = None,
    brief: Annotated[bool, Option("--brief", help="Leave out the introduction and each year's graphs.")] = False,
    out: opt.Out = None,
    years: opt.Years = None,
    seed: opt.Seed = None,
    settings: opt.Settings = None,
    overwrite: opt.Overwrite = False,
    allow_python: opt.AllowPython = False,
) -> None:
    """Play the steered fleets of a scenario, such as lags, against each other or the computer."""
    from fleetabm.api.steps import changed, merged
    from fleetabm.cli.game.saving import MovesFile
    from fleetabm.cli.game.session import Session, recorded_moves
    from fleetabm.experiment.folder import choose_folder
    from fleetabm.experiment.game import Game, players_of
    from fleetabm.scenario.section import require_known

    changes = merged(opt.settings(settings), years=years, seed=seed)
    for key in changes:
        if key == "replicates" or "moves" in key.split("."):
            raise InputError(
                f"--set {key} would do nothing: a game is one run, with its own moves or those of --moves."
            )
    folder, loaded = choose_folder(out, overwrite), changed(scenario, changes)
    require_known("--computer", "steered fleet", computer or [], players_of(loaded))
    with telling_of_compiling():
        game, file = Game(loaded), MovesFile(folder)
        session = Session(game, computer or [], recorded_moves(moves, game) if moves else {}, file, brief)
        try:
            session.play()
        except (EOFError, KeyboardInterrupt):
            print(f"\nThe game stopped in {game.year}.")
            return
        finally:
            if saved := file.path or (not game.over and moves):
                use = "replay it" if game.over else "go on"
                print(f'The moves are saved. To {use}, give the same command with\n  --moves "{saved}"')
    # Another run may have taken the default folder while this game was played.
    _write_results(game, list(session.menu.graphs().values()), folder if out or overwrite else None, overwrite)
    with suppress(EOFError, KeyboardInterrupt):
        session.linger()


def _write_results(game: "Game", graphs: list["Graph"], out: Path | None, overwrite: bool) -> None:
    from fleetabm.api.steps import simulate
    from fleetabm.experiment.folder import GAME_FILE
    from fleetabm.experiment.runner import silent
    from fleetabm.experiment.workers import Workers
    from fleetabm.report.game import game_plot

    game_plot(graphs, game.scenario.synthetic).savefig(picture := io.BytesIO(), dpi=100, metadata={"Software": None})
    with Workers(1, None) as workers:
        files = {GAME_FILE: picture.getvalue()}
        results = simulate(game.as_played(), silent, out=out, workers=workers, overwrite=overwrite, other_files=files)
    print(f"The tables are in {results.folder}, and the graphs in {results.folder / GAME_FILE}.")
