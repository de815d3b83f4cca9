"""The manual's examples run as written, and it names all that is public."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest

import fleetabm
from fleetabm.cli import main
from fleetabm.experiment.behaviour import MEANINGS
from fleetabm.fleet.spans import SPANS
from fleetabm.inputs.assessments.quantities import QUANTITIES
from fleetabm.management.advice.assessment import Estimates
from fleetabm.management.advice.briefing import Briefing
from fleetabm.scenario.stocks.age_structured import StockFile
from fleetabm.study.closure import Part, load_designs
from fleetabm.study.specification import AREA_KEYS, SHARED_KEYS, FitSpecification

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), flags=re.DOTALL)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_tutorial_runs():
    script, *commands = blocks("tutorial.md", "sh")
    runpy.run_path(str(ROOT / shlex.split(script)[1]), run_name="__main__")
    for line in commands:
        with pytest.raises(SystemExit, match=r"^0$"):
            main(shlex.split(line)[1:])
    exec(blocks("tutorial.md", "python")[0], {})
    report = Path("wind/report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("(synthetic data)", "Before you act", "What closures cost the vessels"))
    assert "MISSED" not in report and Path("change.pdf").exists()
    closed = fleetabm.open_results("spring")["effort"].query("regime == 'closure' and area == 'C4'")
    assert set(closed["period"]) == {1, 2, *range(6, 13)}


@pytest.mark.usefixtures("python_allowed")
def test_the_example_of_own_covariates_fits(small_study):
    Path("spec.toml").write_text(blocks("decisions.md", "toml")[0], encoding="utf-8")
    Path("mine.py").write_text(blocks("decisions.md", "python")[0], encoding="utf-8")
    Path("waves.csv").write_text("Zone,Wave_height\n" + "".join(f"a{n},{n % 2}\n" for n in range(6)), encoding="utf-8")
    Path("fuel.csv").write_text("date,fuel_price\n2020-01-01,1\n2023-01-01,2\n", encoding="utf-8")
    fit = fleetabm.fit_logbook(fleetabm.read_logbook(small_study / "trips.csv"), spec="spec.toml")
    assert len(fit.model.params) == 5


def test_the_example_of_designs_loads():
    Path("designs.toml").write_text(blocks("closure-study.md", "toml")[0], encoding="utf-8")
    for name in ("areas.geojson", "inshore.shp"):
        Path(name).write_text("to be read later", encoding="utf-8")
    assert {name: len(parts) for name, parts in load_designs({}, "designs.toml").items()} == {"winter": 1, "zoned": 2}


def test_the_python_examples_run():
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert len(names["southern"]) == 16


def test_the_toml_examples_load():
    assert StockFile.checked(tomllib.loads(blocks("closure-study.md", "toml")[1]), "the manual").current_f == 0.35
    results = fleetabm.run(fleetabm.load_scenario(tomllib.loads(blocks("scenarios.md", "toml")[0])))
    assert results["comparison"].query("regime == 'spawning' and measure == 'landings'")["high"].item() < 0


def test_the_stock_example_runs():
    results = fleetabm.run(fleetabm.load_scenario(tomllib.loads("".join(blocks("stocks.md", "toml")))))
    stock = results["stock"]
    assert stock["wild_share_of_catch"].iloc[-1] < 1
    assert stock["inflow"].any() and (stock["reproductive_ssb"] < stock["effective_ssb"]).all()


def test_the_example_of_yield_curves_and_thresholds_runs():
    settings = tomllib.loads("".join(blocks("reference-points.md", "toml")))
    settings["yield_curves"]["groundfish"] |= {"f_step": 0.25, "years": 40}
    results = fleetabm.run("synthetic-bank", years=2, replicates=2, settings=settings)
    assert results["reference_points"]["prescribed_f"].notna().all() and len(results["risk"]) == 4


def test_the_predation_example_runs(simulate):
    scenario = fleetabm.load_scenario(tomllib.loads(blocks("predation.md", "toml")[0]))
    eaten, alone = (simulate(scenario, regime)["stock"]["ssb"].iloc[-1] for regime in scenario.regimes)
    assert 0.3 * alone < eaten < 0.9 * alone


def test_the_uncertainty_example_draws():
    scenario = fleetabm.load_scenario("baltic-cod").with_settings(tomllib.loads(blocks("experiments.md", "toml")[0]))
    assert [row.key for row in scenario.drawn(1).drawn_values] == [
        "stocks.cod_east.recruitment_cv",
        "fleets.*.catchability",
    ]


@pytest.mark.usefixtures("python_allowed")
def test_the_strategy_example_runs_with_its_own_procedure():
    Path("my_rule.py").write_text(blocks("management.md", "python")[0], encoding="utf-8")
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["new", "baltic-cod", "--out", "mine.toml"])
    with Path("mine.toml").open("a", encoding="utf-8") as file:
        file.write(blocks("management.md", "toml")[0])
    rows = fleetabm.run("mine.toml", years=4, replicates=1)["management"].query("kind == 'quota' and year == 2008")
    assert set(rows["regime"]) == {"msy", "mine"} and (rows["advice"] != 45_000).all()


def test_every_public_name_and_key_is_in_the_manual():
    expected = {
        "python.md": [name for name in fleetabm.__all__ if getattr(fleetabm, name)],
        "management.md": [*Briefing.__annotations__, *Estimates.__annotations__],
        "assessments.md": QUANTITIES.keys() - {"residual_mortality", "predation_mortality"},
        "closure-study.md": [*AREA_KEYS, *SHARED_KEYS, *Part.model_fields],
        "fitting.md": FitSpecification.model_fields.keys() - AREA_KEYS - SHARED_KEYS,
        "decisions.md": [term for terms in MEANINGS.values() for term in terms] + [f"{stem}_N" for stem in SPANS],
    }
    for name, words in expected.items():
        quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page(name)))))
        assert not (missing := sorted(set(words) - quoted)), f"{name} lacks {missing}"


def test_every_link_leads_somewhere():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", path.read_text(encoding="utf-8")):
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{path.name}: {file}#{anchor}")
    assert not broken
