"""What Windows does otherwise, as far as it can be played on any system."""

import errno
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest
import typer.core

import fleetabm
from fleetabm.cli import main
from fleetabm.experiment.folder import FolderWriter, choose_folder, read_run_file
from fleetabm.kernels import kernel

LOGBOOK = "vessel,landed,days,zone,weight_kg,port\nA,2020-01-05,1,北,10,Łeba\nB,2020-01-06,1,Süd,20,ŁEBA\n"


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError(errno.EACCES, "Access is denied")] * 2

    def held(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held)
    with FolderWriter(tmp_path, {}, synthetic=False):
        pass
    assert not refusals and read_run_file(tmp_path)["complete"]


def test_a_folder_that_cannot_be_written_is_refused_at_the_first_try(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch, pytest.raises(fleetabm.InputError, match="Access is denied"):
        patch.setattr(os, "open", denied)
        choose_folder(tmp_path / "results", overwrite=False)
    assert len(tries) == 1
    assert choose_folder(tmp_path / "results", overwrite=False) == tmp_path / "results" and not any(tmp_path.iterdir())


def test_a_cache_folder_that_cannot_be_written_is_soon_given_up(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    def double(number):
        return 2 * number

    windows = SimpleNamespace(**vars(os) | {"name": "nt", "open": denied})
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(tempfile, "_os", windows)
    monkeypatch.setattr("fleetabm.kernels._warn_of_no_cache", lambda: tries.append("warned"))
    assert kernel(double)(4) == 8
    assert tries[-1] == "warned" and len(tries) < 1000


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("trips.csv").write_text(LOGBOOK, encoding="utf-8")
    for year, price in ((2019, 1), (2020, 3)):
        Path(f"prices_{year}.csv").write_text(f"year,price_per_kg\n{year},{price}\n", encoding="utf-8")


@pytest.mark.usefixtures("files")
def test_a_pattern_stays_with_its_option(monkeypatch, capsys):
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["fleetabm", "check", "trips.csv", "--prices", "prices_*.csv"])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 0 and "revenue 90." in " ".join(capsys.readouterr().out.split())


@pytest.mark.usefixtures("files")
def test_names_that_the_code_page_lacks_are_still_printed():
    variables = {"PYTHONIOENCODING": "cp437", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "fleetabm", "check", "trips.csv", "--prices", "prices_2020.csv"]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True)
    assert done.returncode == 0 and rb"\u0141eba" in done.stdout
