"""The command that opens the live dashboard."""

from threading import Thread
from typing import Annotated

from typer import Option

from fleetabm.cli import options as opt
from fleetabm.cli.display import telling_of_compiling


def explore(
    scenario: opt.ScenarioName,
    port: Annotated[
        int, Option("--port", metavar="N", help="By default any free one.", min=0, max=65535, show_default=False)
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    seed: opt.Seed = None,
    settings: opt.Settings = None,
    allow_python: opt.AllowPython = False,
) -> None:
    """Watch a scenario run in the browser, and close areas or change prices or the TAC."""
    import webbrowser

    from fleetabm.api.steps import changed, merged
    from fleetabm.report.dashboard.server import serve

    def ready(address: str) -> None:
        print(f"The dashboard is at {address} on this computer only. Press Ctrl-C to end it.", flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    loaded = changed(scenario, merged(opt.settings(settings), seed=seed))
    with telling_of_compiling():
        serve(loaded, port, ready)
