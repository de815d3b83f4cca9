"""A result folder that keeps each run as it ends, so that the same experiment can go on after a break."""

import logging
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from types import TracebackType
from typing import Any

from fleetabm.errors import InputError, listing
from fleetabm.experiment.fingerprint import digest
from fleetabm.experiment.folder import FolderWriter, choose_folder, default_folders, is_locked, unfinished_record
from fleetabm.experiment.parts import Tables, from_part, is_whole
from fleetabm.experiment.software import differences, versions
from fleetabm.experiment.workers import Workers

log = logging.getLogger("fleetabm")
_REMEDY = "To finish it, run it as it was. To give it up and start this one, add --overwrite. Or choose another --out."


def _change(record: Mapping[str, Any], fingerprint: Mapping[str, str]) -> str:
    """How an unfinished run differs from this experiment. Empty if it does not."""
    if changed := differences(record["versions"], versions()):
        return f"which began with {changed}"
    if not isinstance(earlier := record.get("fingerprint"), dict):
        return "which is of another command"
    names = [name for name in {**fingerprint, **earlier} if fingerprint.get(name) != earlier.get(name)]
    return f"which differs from this one in {listing(names)}" if names else ""


def folder_for(out: str | Path | None, overwrite: bool, fingerprint: Mapping[str, str]) -> Path:
    """As `choose_folder`. Without `out`, a default folder where this very experiment broke off comes first."""
    for path in default_folders() if out is None and not overwrite else ():
        if (record := unfinished_record(path)) and not _change(record, fingerprint) and not is_locked(path):
            return choose_folder(path, overwrite, resume=True)
    return choose_folder(out, overwrite, resume=True)


class ResumingWriter(FolderWriter):
    """`details` hold the experiment's `fingerprint`. The tables are written anew from the parts, as if unbroken."""

    def __init__(self, path: Path, details: Mapping[str, Any], synthetic: bool, overwrite: bool) -> None:
        super().__init__(path, details, synthetic)
        self._overwrite, self.resumed = overwrite, False
        # In each part's name, so that no accident can pass off another experiment's as this one's.
        self._mark = digest([details["fingerprint"], versions()])

    def _begin(self) -> None:
        # The folder may have changed since it was chosen. Now that it is locked, it cannot.
        choose_folder(self.path, self._overwrite, resume=True)
        if not self._overwrite and (earlier := unfinished_record(self.path)):
            if change := _change(earlier, self.record["fingerprint"]):
                raise InputError(f"'{self.path}' holds an unfinished run, {change}. {_REMEDY}")
            self.resumed = True
            tables = [self.path / name for name in earlier["files"] if name.endswith(".parquet")]
            if earlier.get("tables_written") and all(table.is_file() for table in tables):
                self.record = earlier
                return
        self._clear(keep_parts=self.resumed)

    def part(self, number: int) -> Path:
        """Where the run of that number is kept."""
        return self.scratch / f"{number}-{self._mark}.zip"

    def parts(
        self, workers: Workers, run: Callable[[Any, Any], bytes], shared: Any, jobs: Iterable[Any], count: int
    ) -> Generator[Tables, None, None]:
        """The tables of each of `count` jobs, in order: those kept before a break, or else run now and kept."""
        kept = {number for number in range(count) if self.resumed and is_whole(self.part(number))}
        if self.resumed:
            log.warning(f"Resuming '{self.path}': {len(kept):,} of {count:,} runs are already done.")
        with closing(workers.map(run, shared, (job for at, job in enumerate(jobs) if at not in kept))) as fresh:
            for number in range(count):
                if number in kept:
                    part = self.part(number).read_bytes()
                else:
                    self.part(number).write_bytes(part := next(fresh))
                yield from_part(part)

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        super().__exit__(kind, error, traceback)
        if error:
            log.warning(
                f"Stopped. The runs that had ended are kept in '{self.path}'. To go on, give the same command again, "
                "without --overwrite."
            )
            if _is_interrupt(error.__cause__):
                raise KeyboardInterrupt from None


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C as a numba kernel returns comes out as the cause of a SystemError."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__))
