"""What the commands print. Users' text is never read as markup."""

import shutil
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

if TYPE_CHECKING:
    import pandas as pd

    from fleetabm import DataSet, DecisionFit, Logbook, Results
    from fleetabm.inputs.logbooks.flaws import Flaw


def telling_of_compiling(tell: Callable[[str], None] = print) -> AbstractContextManager[None]:
    from fleetabm.kernels import on_first_compile

    return on_first_compile(lambda: tell("Compiling kernels. Later runs are faster."))


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage, on standard error."""
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bars, stages = Progress(*columns, console=Console(stderr=True)), dict[str, TaskID]()

    def show(stage: str, done: int, total: int) -> None:
        if not stages:
            bars.start()
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done, total=total)

    try:
        with telling_of_compiling(partial(bars.console.print, style="dim")):
            yield show
    finally:
        if stages:
            bars.stop()


def say(sentences: Iterable[str], bullet: str = "") -> None:
    width = min(shutil.get_terminal_size().columns, 120)
    wrapper = textwrap.TextWrapper(width, bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False)
    for sentence in sentences:
        print(wrapper.fill(sentence))


def _table(frame: "pd.DataFrame") -> None:
    print(f"\n{frame.to_string(index=False)}\n")


def show_logbook(logbook: "Logbook", with_columns: bool = False) -> None:
    summary = logbook.summary()
    say(
        [
            f"{summary['source']}{' (synthetic)' if logbook.synthetic else ''}: {summary['trips']:,} trips by "
            f"{summary['vessels']:,} vessels in {summary['zones']:,} zones, landed {summary['first_date']} to "
            f"{summary['last_date']}, with revenue {summary['revenue']:,.0f}."
        ]
    )
    _show_account(logbook, with_columns)


def show_flaws(flaws: Mapping[str, "Flaw"], files: list[str]) -> None:
    from fleetabm.inputs.rows import row_list

    for name, flaw in flaws.items():
        found = f"{len(flaw.rows):,} ({row_list(flaw.rows, files)}), {flaw.outcome}" if len(flaw.rows) else "none"
        say([f"{name.replace('_', ' ').capitalize()}: {found if flaw.checked else flaw.outcome}."])


def show_data_set(data: "DataSet") -> None:
    from fleetabm.inputs.logbooks.roles import KIND_NAMES

    source = f"{data.source}{' (synthetic)' if data.synthetic else ''}"
    say([f"{source}: {KIND_NAMES[data.kind]}, {len(data.rows):,} rows."])
    _show_account(data, with_columns=True)


def _show_account(data: "Logbook | DataSet", with_columns: bool) -> None:
    if with_columns:
        say([f"Columns: {', '.join(f'{role}={name}' for role, name in data.columns.items())}."])
    say([*(data.omissions() or ["No row was left out."]), *data.notes], "  - ")


def show_fits(fits: Mapping[str, "DecisionFit"]) -> None:
    import pandas as pd

    from fleetabm.report.tables import scores_table, specifications_table

    for decision, fit in fits.items():
        print(f"\nDecision: {decision}\n{fit.results.summary()}\n")
        cases, held_out = fit.validation["trips"][0], fit.model.metadata["held_out"]
        say([f"Scores on the {cases:,} cases {held_out}, which the fit never saw:"])
        _table(scores_table(fit.validation))
        if len(tried := fit.model.metadata.get("specifications", ())) > 1:
            say(["The specifications that it was chosen among, on the earlier cases alone:"])
            _table(specifications_table(pd.DataFrame(tried).assign(fleet="")))
        say(fit.notes, "  - ")


def show_results(results: "Results") -> None:
    from fleetabm.experiment.folder import REPORT_FILE
    from fleetabm.report import analyses, tables
    from fleetabm.report.wording import Account

    account = Account(results)
    print()
    say([account.title, account.scope, *account.findings()])
    if not (comparison := tables.comparison_table(results)).empty:
        _table(comparison)
    if groups := tables.group_tables(results):
        say([tables.group_key(results.scenario)])
        _table(next(iter(groups.values())))
    if not (points := analyses.reference_table(results)).empty:
        _table(points)
    say(account.checks())
    _show_cautions(account.cautions())
    print(f"\nThe tables are in {results.folder}. Open {results.folder / REPORT_FILE} for maps and assumptions.")


def show_page(parts: Iterable["str | pd.DataFrame"], cautions: list[str]) -> None:
    """Sentences and tables in turn, and then any cautions."""
    print()
    for part in parts:
        if isinstance(part, str):
            say([part] if part else [])
        elif not part.empty:
            _table(part)
    _show_cautions(cautions)


def _show_cautions(cautions: list[str]) -> None:
    if cautions:
        print("Before you act on this:")
        say(cautions, "  - ")
