"""The command line: parse arguments, call the library, show progress."""

import io
import sys
import warnings
from collections.abc import Sequence
from functools import partial

from fleetabm.cli.calibrate import calibrate
from fleetabm.cli.commands import app, demo, run
from fleetabm.cli.explore import explore
from fleetabm.cli.groups import with_groups_spread
from fleetabm.cli.logbooks import backtest, check, fit, study
from fleetabm.cli.play import play
from fleetabm.cli.report import report
from fleetabm.cli.scenarios import list_scenarios, new
from fleetabm.cli.sweep import sweep
from fleetabm.errors import InputError

for command in (demo, study, check, fit, backtest, run, report, explore, play, sweep, calibrate, new):
    app.command()(with_groups_spread(command))
app.command("list")(list_scenarios)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Bad input exits with status 2, and a failure of the machine with 1."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows console, or a pipe, may not be able to spell a port's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, set())
            # The readers expand patterns. Expanded here, a second match of --prices *.csv would become a logbook.
            app(arguments, prog_name="fleetabm", windows_expand_args=False)
    except InputError as error:
        _stop(str(error), 2)
    except OSError as error:
        place = f"'{error.filename}': " if error.filename else ""
        _stop(f"{place}{error.strerror or error}. Check that the disk has room and no other program holds the file.", 1)
    except MemoryError:
        _stop("this job does not fit in memory. Raise --min-trips, or set sample_alternatives in a --spec file.", 1)


def _show_warning(shown: set[str], message: Warning | str, *details: object, **more: object) -> None:
    """Each once, though a scenario is checked anew at every change."""
    if (text := str(message)) not in shown:
        shown.add(text)
        print(f"Warning: {text}", file=sys.stderr)


def _stop(message: str, status: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    raise SystemExit(status)
