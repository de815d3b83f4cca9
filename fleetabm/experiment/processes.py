"""Worker processes on this machine."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from types import SimpleNamespace
from typing import Any

from fleetabm.errors import InputError
from fleetabm.experiment.parcel import Parcel

# What a worker process keeps between jobs.
_worker = SimpleNamespace()


class Processes:
    """They are spawned, never forked, so that they behave as they must on Windows."""

    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._count, self._barrier, self._stopping = count, context.Barrier(count), context.RawValue("b", 0)
        self._pool = ProcessPoolExecutor(count, context, _start, (self._barrier, self._stopping))
        self._held: bytes | None = None

    def slots(self) -> int:
        return self._count

    def submit(self, parcel: bytes, job: bytes) -> Future:
        if parcel is not self._held:
            try:
                for _ in range(self._count):
                    self._submit(_receive, parcel)
            except KeyboardInterrupt:
                # Those that have their copy would wait for the rest for ever.
                self._barrier.abort()
                raise
            self._held = parcel
        return self._submit(_run, job)

    def _submit(self, function: Any, content: bytes) -> Future:
        try:
            return self._pool.submit(function, content)
        except BrokenProcessPool:
            raise _stopped() from None

    def result(self, future: Future) -> Any:
        try:
            # On Windows, Ctrl-C cannot break a wait that has no time limit.
            while not _done_within(future, 0.5):
                pass
            return future.result()
        except BrokenProcessPool:
            raise _stopped() from None

    def release(self, parcel: bytes) -> None:
        """The next parcel takes its place."""

    def close(self) -> None:
        self._stopping.value = 1
        self._pool.shutdown()


def _done_within(future: Future, seconds: float) -> bool:
    try:
        future.exception(seconds)
    except TimeoutError:
        return False
    return True


def _stopped() -> InputError:
    return InputError(
        'A worker stopped unexpectedly. In a script, put the call under `if __name__ == "__main__":`. '
        "If memory ran out, use fewer workers."
    )


def _start(barrier: Any, stopping: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _worker.barrier, _worker.stopping = barrier, stopping
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A pool's workers would otherwise wait for ever for a main process that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _receive(content: bytes) -> None:
    _worker.parcel = Parcel(content)
    # No worker can take a second copy, so each gets one.
    _worker.barrier.wait()


def _run(job: bytes) -> Any:
    if _worker.stopping.value:
        return None
    # Within a job, the pool hands Ctrl-C back quietly. Between jobs it would print a traceback.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return _worker.parcel.run(job)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
