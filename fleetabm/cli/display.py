"""What the commands print. Users' text is never read as markup."""

import shutil
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

if TYPE_CHECKING:
    import pandas as pd

    from fleetabm import Logbook, LogbookFit, Results


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage, on standard error."""
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bars, stages = Progress(*columns, console=Console(stderr=True)), dict[str, TaskID]()

    def show(stage: str, done: int, total: int) -> None:
        if not stages:
            bars.console.print(
                "The first run after installing is slower, because it compiles its kernels.", style="dim"
            )
            bars.start()
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done)

    try:
        yield show
    finally:
        if stages:
            bars.stop()


def _say(sentences: Iterable[str], bullet: str = "") -> None:
    width = min(shutil.get_terminal_size().columns, 120)
    wrapper = textwrap.TextWrapper(width, bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False)
    for sentence in sentences:
        print(wrapper.fill(sentence))


def _table(frame: "pd.DataFrame") -> None:
    print(f"\n{frame.to_string(index=False)}\n")


def show_logbook(logbook: "Logbook", with_columns: bool = False) -> None:
    summary = logbook.summary()
    _say(
        [
            f"{summary['source']}{' (synthetic)' if logbook.synthetic else ''}: {summary['trips']:,} trips by "
            f"{summary['vessels']:,} vessels in {summary['zones']:,} zones, landed {summary['first_date']} to "
            f"{summary['last_date']}, with revenue {summary['revenue']:,.0f}."
        ]
    )
    if with_columns:
        _say([f"Columns: {', '.join(f'{role}={name}' for role, name in logbook.columns.items())}."])
    _say([*(logbook.omissions() or ["No row was left out."]), *logbook.notes], "  - ")


def show_fit(fit: "LogbookFit") -> None:
    from fleetabm.report.wording import scores_table

    print(f"\n{fit.results.summary()}\n")
    _say([f"Scores on the trips landed from {fit.model.metadata['test_from']}, which the fit never saw:"])
    _table(scores_table(fit.validation))
    _say(fit.notes, "  - ")


def show_results(results: "Results") -> None:
    from fleetabm.experiment.folder import REPORT_FILE
    from fleetabm.report.wording import Account

    account = Account(results)
    print()
    _say([account.title, account.scope, *account.findings()])
    _table(account.comparison_table())
    _say(account.checks())
    print("Before you act on this:")
    _say(account.cautions(), "  - ")
    print(f"\nThe tables are in {results.folder}. Open {results.folder / REPORT_FILE} for maps and assumptions.")
