"""Worker processes on this machine.

Each has its own pipe. A ProcessPoolExecutor cannot send something to every worker or stop one in mid-job, and on
Python 3.11 it hangs if its workers die while a large message is on its way.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

from fleetabm.errors import InputError
from fleetabm.experiment.parcel import Parcel


class _Worker:
    """It is spawned, never forked, so that it behaves as it must on Windows."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with theirs, _deaf_to_ctrl_c():
            self.process.start()
        self._held: bytes | None = None

    def run(self, parcel: bytes, job: bytes) -> Any:
        try:
            self.pipe.send((None if parcel is self._held else parcel, job))
            self._held = parcel
            error, value = self.pipe.recv()
        except (EOFError, OSError):
            raise InputError(
                'A worker stopped unexpectedly. In a script, put the call under `if __name__ == "__main__":`. '
                "If memory ran out, use fewer workers."
            ) from None
        if error is not None:
            raise error
        return value


class Processes:
    """Up to `count` workers, started as jobs come. A thread here waits on each."""

    def __init__(self, count: int) -> None:
        self._count, self._threads = count, ThreadPoolExecutor(count)
        self._workers, self._idle = list[_Worker](), SimpleQueue[_Worker]()

    def slots(self) -> int:
        return self._count

    def submit(self, parcel: bytes, job: bytes) -> Future:
        if len(self._workers) < self._count:
            self._workers.append(worker := _Worker())
            self._idle.put(worker)
        return self._threads.submit(self._run, parcel, job)

    def _run(self, parcel: bytes, job: bytes) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(parcel, job)
        finally:
            self._idle.put(worker)

    def result(self, future: Future) -> Any:
        # On Windows, Ctrl-C cannot break a wait that has no time limit.
        while not future.done():
            wait([future], timeout=0.5)
        return future.result()

    def release(self, parcel: bytes) -> None:
        """The next parcel takes its place."""

    def close(self) -> None:
        for worker in self._workers:
            worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.process.join()
            worker.pipe.close()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Where the system lets it, a process started within is deaf from birth, and so prints no traceback."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(pipe: Any) -> None:
    # The main process hears Ctrl-C too, and ends this one.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        while True:
            content, job = pipe.recv()
            if content is not None:
                parcel = Parcel(content)
            pipe.send(_outcome(parcel, job))
    except (EOFError, OSError):
        return


def _outcome(parcel: Parcel, job: bytes) -> tuple[Exception | None, Any]:
    try:
        return None, parcel.run(job)
    except Exception as error:
        if not isinstance(error, InputError):
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return error, None


def _end_with_parent() -> None:
    """So that no worker goes on with a long job for a main process that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
