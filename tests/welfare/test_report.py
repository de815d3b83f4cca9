import io

import pyarrow.parquet as pq
import pytest
from jinja2 import Environment, PackageLoader, StrictUndefined

from fleetabm import plots
from fleetabm.experiment.columns import labelled
from fleetabm.experiment.runner import run_experiment
from fleetabm.experiment.workers import Workers
from fleetabm.report import welfare
from fleetabm.report.phrases import rounded
from fleetabm.report.welfare_totals import AtOnce

A2 = {"areas": ["a2"]}


@pytest.fixture
def folder(tmp_path, valued):
    def write(scenario, tables):
        files = {}
        for name, table in tables.items():
            pq.write_table(labelled(dict(table.items())), content := io.BytesIO())
            files[f"{name}.parquet"] = content.getvalue()
        with Workers(1, None) as workers:
            return run_experiment(valued(scenario), tmp_path, workers, overwrite=True, other_files=files)

    return write


def page(results):
    templates = Environment(loader=PackageLoader("fleetabm.report"), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("welfare.html").render(welfare=welfare.section(results))


def vessels_of(study):
    return study.scenario(A2).fleets["boats"].vessels.copy()


def test_the_page_gives_the_range_names_no_vessel_and_keeps_text_as_text(study, folder):
    ban = {"kind": "closure", "everywhere": True, "season": "06-01:06-30"}
    scenario = study.scenario(
        A2, changes={"regimes.<script>$\\x$": {"rules": [ban]}, "replicates": 2, "sample_share": 0.5}
    )
    weak = study.model.params.mask(study.model.params.index == "expected_revenue", 0.0)
    strong = weak.mask(weak == 0, 5.0)
    models = {"usual": study.model, "$\\y$": study.model._with_params(strong), "weak": study.model._with_params(weak)}
    results = folder(scenario, study.value(scenario, **models))
    loss = results["welfare"].query("level == 'all' and regime == 'closure'")["loss"]
    at_once, over_time, meaning = welfare.findings(results)
    assert "not the change in profit" in meaning
    assert f"{rounded(loss.min())} to" in at_once and f"whole fleet's loss: {rounded(2 * loss.min())} to" in at_once
    assert "2 models" in at_once and "1 more model" in at_once and "2025-2027" in over_time
    cautions = " ".join(welfare.cautions(results))
    assert "no money figure for 'weak'" in cautions and "nowhere left to go" in cautions
    text = page(results)
    assert "<script>" not in text and "&lt;script&gt;" in text and "<td>west</td>" in text
    assert not any(name in text for name in vessels_of(study)["vessel"])
    by_year = results["welfare_yearly"].query("regime == 'closure'").groupby("year")["loss"].sum() / 2
    assert plots.welfare_over_time(results).axes[0].lines[0].get_ydata() == pytest.approx(by_year.to_numpy())
    assert "usual" in [label.get_text() for label in plots.welfare_at_once(results).axes[0].get_yticklabels()]


def test_a_small_port_is_pooled_with_another_so_that_the_total_does_not_give_it_away(study, folder):
    vessels = vessels_of(study).assign(port=["big"] * 6 + ["middling"] * 4 + ["tiny"] * 2)
    ports = [{"port": name, "lon": 0.0, "lat": 55.2} for name in ("big", "middling", "tiny")]
    scenario = study.scenario(A2, changes={"ports": ports, "fleets.boats.vessels": vessels})
    places = welfare.section(folder(scenario, study.value(scenario)))["regimes"][0]["places"]
    assert places["home port"].tolist() == ["big", "2 other ports"] and places["vessels"].tolist() == ["6", "6"]


def test_a_regime_is_hidden_if_it_or_its_difference_from_another_rests_on_few_vessels(study, folder):
    vessels = vessels_of(study).assign(length=range(1, 13))
    regimes = {
        f"regimes.{name}": {"rules": [{"kind": "closure", **A2, "above": {"length": length}}]}
        for name, length in {"one more": 5, "two": 10}.items()
    }
    scenario = study.scenario(A2 | {"above": {"length": 6}}, changes=regimes | {"fleets.boats.vessels": vessels})
    results = folder(scenario, study.value(scenario))
    assert AtOnce(results).hidden == ["one more", "two"]
    assert "'one more', 'two' is not shown" in " ".join(welfare.cautions(results))
    assert "one more" not in " ".join([*welfare.findings(results), page(results)])


def test_a_run_with_no_logbook_or_no_money_figure_says_what_it_can(study, folder):
    scenario = study.scenario(A2)
    results = folder(scenario, {})
    assert "the vessels lose about" in welfare.findings(results)[0] and welfare.specification_plot(results) is None
    assert "rests on one model" in " ".join(welfare.cautions(results))
    scenario = scenario.with_settings({"fleets.boats.area_choice.coefficients.expected_revenue": -0.1})
    results = folder(scenario, study.value(scenario, none=study.fit("distance")))
    at_once, over_time, *_ = welfare.findings(results)
    assert "no cost in money" in at_once and "apart from the lost access" in over_time
    assert "not clearly positive" in " ".join(welfare.cautions(results)) and "no money figure" in page(results)
    results = folder(study.scenario(), {})
    assert not (welfare.findings(results) or welfare.cautions(results) or page(results).strip())
