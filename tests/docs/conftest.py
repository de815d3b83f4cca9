"""Finds every fenced block of the manual, and runs it as a reader would: in order, in a folder of its own.

| A block of | Is |
|---|---|
| `python` or `toml` whose first line is `# NAME.py` or `# NAME.toml` | Saved under that name, for later blocks |
| `python` | Run, with the names that the page's earlier blocks made |
| `toml` | Loaded as a scenario, and run |
| `sh` | Run line by line. A simulation that states no size is cut to two years of one replicate |

Any other block fails, unless the page's own test takes it or it has a reason below.
"""

import io
import re
import runpy
import shlex
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

import pytest
import typer.main

import fleetabm
from fleetabm.cli import app, main

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])

LANGUAGES_NOT_RUN = {
    "text": "Equations, a diagram or printed output.",
    "bat": "The Windows spelling of an sh block beside it.",
    "r": "R is not installed where the tests run.",
}
BLOCKS_NOT_RUN = {"dask_jobqueue": "It needs a SLURM cluster. It is only compiled."}
# Of these, a fleetabm command must still have options that exist, and a script must exist.
LINES_NOT_RUN = {
    r"\bpip install\b|-m venv\b|^git ": "It installs, which CI does before the tests.",
    r"^(\S*python -m )?(pytest|ruff|mypy|lint-imports)\b|^\.ci/run": "It is the checks themselves.",
    r"^\.ci/lower-bounds": "It installs, and runs all the tests again.",
    r"^dask |--scheduler": "It needs a cluster. tests/experiment runs one on this machine.",
    r"^fleetabm explore": "It serves until Ctrl-C. tests/report drives the page in a browser.",
    r"^fleetabm demo": "tests/cli runs it.",
    r"^python scenarios/(lags_game|herring_risk|lake_trout_policies)\.py": "tests/scenarios runs it.",
    r"^python docs/generate_reference\.py": "test_reference.py compares what it would write.",
    r"^python benchmarks/": "It takes minutes, and its times mean nothing beside other tests.",
}
# The report is most of a short run's time, so only these pages' runs write one and render its figures.
DRAWN = ("tutorial.md", "calibration.md")
SMALL = {"--years": "2", "--replicates": "1"}


@dataclass
class Block:
    line: int
    language: str
    text: str


def blocks_of(path):
    text = path.read_text(encoding="utf-8")
    return [
        Block(text.count("\n", 0, found.start()) + 1, found[2].lower(), re.sub(f"(?m)^{found[1]}", "", found[3]))
        for found in re.finditer(r"^( *)```(\w*)[^\n]*\n(.*?)^ *```", text, flags=re.DOTALL | re.MULTILINE)
    ]


class Page:
    """The blocks of a page that are still to run, and what its Python has made so far."""

    def __init__(self, path, monkeypatch):
        self.path, self.left, self.names, self._monkeypatch = (
            path,
            blocks_of(path),
            {"__name__": "__main__"},
            monkeypatch,
        )
        self.size, self.results = dict(SMALL), None

    def take(self, language):
        """The next block in a language, which the test then answers for."""
        block = next(block for block in self.left if block.language == language)
        self.left.remove(block)
        return block.text

    def keys(self):
        return tomllib.loads(self.take("toml"))

    def save(self, language, name):
        Path(name).write_text(self.take(language), encoding="utf-8")

    def run(self):
        """All that is left."""
        while self.left:
            block = self.left.pop(0)
            try:
                self._run(block)
            except BaseException as error:
                error.add_note(f"In the {block.language or 'unlabelled'} block at {self.path}:{block.line}")
                raise

    def _run(self, block):
        if named := re.match(r"# (\S+\.(?:py|toml))\n", block.text):
            Path(named[1]).write_text(block.text, encoding="utf-8")
            assert self.path.read_text(encoding="utf-8").count(named[1]) > 1, "Nothing on the page uses this file."
        if block.language == "python":
            code = compile("\n" * block.line + block.text, self.path, "exec")
            if not any(word in block.text for word in BLOCKS_NOT_RUN):
                exec(code, self.names)
        elif block.language == "toml":
            if not named:
                self.results = fleetabm.run(fleetabm.load_scenario(tomllib.loads(block.text)))
        elif block.language == "sh":
            for line in block.text.replace("\\\n", " ").splitlines():
                if words := shlex.split(line, comments=True):
                    self._command(words)
        else:
            assert block.language in LANGUAGES_NOT_RUN, "Give the block a language, or take it in the page's test."

    def _command(self, words):
        program, *arguments = words
        options = set()
        if program == "fleetabm" and not arguments[0].startswith("-"):
            command = typer.main.get_command(app).commands[arguments[0]]
            command.make_context(arguments[0], arguments[1:])
            options = {name for parameter in command.params for name in parameter.opts}
        is_script = program == "python" and arguments[0].endswith(".py")
        assert not is_script or (ROOT / arguments[0]).is_file(), f"There is no script {arguments[0]}."
        if any(re.search(pattern, " ".join(words)) for pattern in LINES_NOT_RUN):
            return
        if is_script:
            self._monkeypatch.setattr(sys, "argv", arguments)
            runpy.run_path(str(ROOT / arguments[0]), run_name="__main__")
            return
        assert program == "fleetabm", f"Nothing runs '{shlex.join(words)}'. Give it a reason in LINES_NOT_RUN."
        if not SMALL.keys() & set(arguments):
            arguments += [word for option in self.size.items() if option[0] in options for word in option]
        self._monkeypatch.setattr(sys, "stdin", io.StringIO("quit\n"))
        with pytest.raises(SystemExit, match=r"^0$"):
            main(arguments)


def name_of_its_test(path):
    return "test_" + path.stem.lower().replace("-", "_")


def pytest_generate_tests(metafunc):
    """`test_NAME` gets the page NAME.md, and `test_any_other_page` each page with blocks that has no such test."""
    if "page" not in metafunc.fixturenames:
        return
    if metafunc.function.__name__ == "test_any_other_page":
        paths = [path for path in PAGES if not hasattr(metafunc.module, name_of_its_test(path))]
        paths = [path for path in paths if {block.language for block in blocks_of(path)} - LANGUAGES_NOT_RUN.keys()]
    else:
        (path,) = [path for path in PAGES if name_of_its_test(path) == metafunc.function.__name__]
        paths = [path]
    metafunc.parametrize("page", paths, ids=[path.name for path in paths], indirect=True)


@pytest.fixture
def page(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if request.param.name not in DRAWN:
        monkeypatch.setattr("fleetabm.api.steps.write_report", lambda results: (results.folder / "report.html").touch())
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *given, **options: None)
    page = Page(request.param, monkeypatch)
    failures = request.session.testsfailed
    yield page
    assert not page.left or request.session.testsfailed > failures, "The page's test must call page.run()."


@pytest.fixture(scope="session")
def pages():
    return {path: path.read_text(encoding="utf-8") for path in PAGES}
