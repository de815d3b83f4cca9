import json
import os
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from itertools import count, islice

import psutil
import pytest

import fleetabm
from fleetabm.experiment import cluster
from fleetabm.experiment.workers import Workers


class Counted:
    """Notes each time that a process unpickles one."""

    def __setstate__(self, state):
        os.environ["OPENED"] = os.environ.get("OPENED", "") + "x"
        vars(self).update(state)


def add(shared, job):
    if job < 0:
        raise fleetabm.InputError("negative")
    return shared.amount + job, len(os.environ["OPENED"])


def counted(amount):
    shared = Counted()
    shared.amount = amount
    return shared


def test_local_workers_keep_the_order_and_get_what_is_shared_once():
    with Workers(2) as workers:
        assert list(workers.map(add, counted(100), range(20))) == [(100 + job, 1) for job in range(20)]
        taken = count()
        assert [total for total, _ in islice(workers.map(add, counted(7), taken), 3)] == [7, 8, 9]
        assert next(taken) < 12
        with pytest.raises(fleetabm.InputError, match="negative"):
            list(workers.map(add, counted(0), [1, -1]))
        with pytest.raises(fleetabm.InputError, match="cannot be sent to workers"):
            list(workers.map(add, threading.Lock(), [1]))
        with pytest.raises(fleetabm.InputError, match="stopped unexpectedly"):
            list(workers.map(lambda shared, job: os._exit(1), None, [1]))


def test_a_script_with_no_main_guard_is_told_so_however_much_it_sends(start, tmp_path):
    lines = ["from fleetabm.experiment.workers import Workers", "with Workers(2) as workers:"]
    lines += ["    list(workers.map(max, bytes(10**7), [b'a', b'b']))"]
    (script := tmp_path / "unguarded.py").write_text("\n".join(lines), encoding="utf-8")
    assert b"A worker stopped unexpectedly" in start(script, stderr=subprocess.PIPE).communicate(timeout=120)[1]


def test_one_worker_two_and_a_cluster_that_loses_one_write_the_same_bytes(
    uncertain, tmp_path, start, until, contents, monkeypatch
):
    arrivals, fatal = tmp_path / "arrivals", tmp_path / "fatal"
    arrivals.mkdir()

    # Defined here, where no worker could import it.
    class Watched(fleetabm.Vessel):
        def step(self):
            (arrivals / os.environ.get("MORTAL", "others")).touch()
            if os.environ.get("MORTAL") and self.model.replicate >= 3:
                # Only the first to get here can make the file.
                with suppress(FileExistsError), fatal.open("x", encoding="utf-8") as file:
                    print(os.environ["MORTAL"], end="", file=file, flush=True)
                    psutil.Process().kill()

    def run(name, **options):
        return contents(fleetabm.run(uncertain, out=tmp_path / name, vessel_class=Watched, **options).folder)

    quiet, address_file = {"stderr": subprocess.DEVNULL}, tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    start("-m", "dask", "scheduler", *local, "--port", 0, "--scheduler-file", address_file, **quiet)
    until(lambda: address_file.exists() and address_file.read_text(encoding="utf-8").strip().endswith("}"))
    address = json.loads(address_file.read_bytes())["address"]
    command = ("-m", "dask", "worker", address, *local, "--nthreads", 1, "--no-nanny")
    # By name, since on Windows the id of a venv's process is that of a launcher.
    processes = {name: start(*command, environment={"MORTAL": name}, **quiet) for name in "ab"}

    one = run("one")
    assert {"draws.parquet", "vessels.parquet", "report.html"} <= set(one)
    assert run("two", workers=2) == one
    with cluster.distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        assert run("cluster", scheduler=address) == one
        assert processes[fatal.read_text(encoding="utf-8")].wait(60) != 0
        assert all((arrivals / name).exists() for name in processes)
        assert not [name for names in client.run(lambda dask_worker: [*dask_worker.plugins]).values()
                    for name in names if name.startswith("fleetabm")]  # fmt: skip

    ours = cluster.versions()
    monkeypatch.setattr(cluster, "versions", lambda: ours | {"fleetabm": "9.9"})
    with pytest.raises(fleetabm.InputError, match=r"has fleetabm [\d.]+, not 9\.9\. Install the same"):
        run("other", scheduler=address)


def test_a_scheduler_that_does_not_answer_is_refused_before_anything_is_written(uncertain, tmp_path):
    import dask

    # Bound and not listening: the port is ours, and refuses.
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(fleetabm.InputError, match="No Dask scheduler answers"):
            fleetabm.run(uncertain, out=tmp_path / "out", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert not (tmp_path / "out").exists()


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "fleetabm.experiment.cluster")
    with pytest.raises(fleetabm.InputError, match="pip install distributed"), Workers(scheduler="unused"):
        pass
    with pytest.raises(fleetabm.InputError, match="Keep one"):
        Workers(2, "unused")
