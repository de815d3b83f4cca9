"""The ten models of shared/data/choice/references.json, whose numbers come from an independent fit."""

import json

import numpy as np
import pandas as pd
import pytest

from fleetabm.choice import ConditionalLogit, MixedLogit, MultinomialLogit, NestedLogit

TRAVEL = "choice ~ gcost + wait + I(income * (alt == 'air')) | 1"
SWISS = {"available": "avail", "base": "sm"}
SUPPLIER = ["pf", "cl", "loc", "wk", "tod", "seas"]
ELECTRICITY = "choice ~ " + " + ".join(SUPPLIER)
PANEL = {"random": dict.fromkeys(SUPPLIER, "normal"), "panel": "person", "draws": 100}
MODELS = {
    "fishing_conditional": (ConditionalLogit, "choice ~ price + catch", {}),
    "fishing_multinomial": (MultinomialLogit, "choice ~ income", {}),
    "fishing_combined": (ConditionalLogit, "choice ~ price + catch | income", {}),
    "fishing_altspecific": (ConditionalLogit, "choice ~ price | income | catch", {}),
    "travelmode_conditional": (ConditionalLogit, TRAVEL, {"base": "car"}),
    "travelmode_nested": (NestedLogit, TRAVEL, {"base": "car", "nests": {"ground": ["train", "bus", "car"]}}),
    "swissmetro_mnl": (ConditionalLogit, "choice ~ time + cost | 1", SWISS),
    "swissmetro_nested": (NestedLogit, "choice ~ time + cost | 1", SWISS | {"nests": {"existing": ["train", "car"]}}),
    "electricity_conditional": (ConditionalLogit, ELECTRICITY, {}),
    "electricity_mixed_panel": (MixedLogit, ELECTRICITY, PANEL),
}


@pytest.mark.parametrize("name", MODELS)
def test_reference_model(name, shared_data):
    references = json.loads((shared_data / "choice" / "references.json").read_text(encoding="utf-8"))["models"]
    assert set(references) == set(MODELS)
    reference = references[name]
    data = pd.read_csv(shared_data / "choice" / reference["data"]).sample(frac=1, random_state=0)
    family, formula, options = MODELS[name]
    model = family.from_formula(formula, data, case="case", alternative="alt", **options)
    renamed = {"I(income * (alt == 'air'))": "income_air"}
    start = None
    for kind in sorted(reference["se"].keys() - {"opg_by_situation"}):
        fit = model.fit(cov_type=kind, groups="person" if kind == "cluster" else None, start_params=start)
        start = fit.params
        assert fit.llf == pytest.approx(reference["loglike"], abs=1e-4)
        assert fit.bse.rename(renamed).to_dict() == pytest.approx(reference["se"][kind], rel=1e-3)
        gaps = (fit.params.rename(renamed) - pd.Series(reference["coef"])) / pd.Series(reference["se"]["hessian"])
        assert (gaps.abs() < 1e-3).all()
    assert fit.nobs == reference["n_cases"]
    if family is not MixedLogit:
        assert fit.llnull == pytest.approx(reference["loglike_equal_shares"])
    predicted = fit.predict(data, given_earlier_choices=family is MixedLogit)
    assert np.log(predicted[data["choice"] == 1]).sum() == pytest.approx(fit.llf, abs=1e-7)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda data: data.sample(frac=1, random_state=1), -1311.9796),
        (lambda data: data.assign(price=data["price"] * 1000), -1311.9796),
        (lambda data: data.assign(price=data["price"] * 1e-9), -1311.9796),
        (lambda data: data.assign(price=data["price"] + 100_000), -1311.9796),
        (lambda data: data.assign(case="trip " + data["case"].astype(str)), -1311.9796),
        (lambda data: data.assign(case=pd.to_datetime(data["case"], unit="D")), -1311.9796),
        (lambda data: data.assign(case=[(n, "a") if n % 2 else n for n in data["case"]]), -1311.9796),
        (lambda data: data.assign(choice=data["choice"].map({0: "no", 1: "Yes"})), -1311.9796),
        (lambda data: data.convert_dtypes(dtype_backend="pyarrow").set_axis([0] * len(data)), -1311.9796),
        (lambda data: data.query("not (alt == 'pier' and choice == 0 and case <= 100)"), -1295.1489),
    ],
)
def test_awkward_fishing_data(fishing, change, expected):
    fit = ConditionalLogit.from_formula("choice ~ price + catch", change(fishing), case="case", alternative="alt").fit()
    assert fit.llf == pytest.approx(expected, abs=1e-4)
    assert fit.tvalues["price"] < -16
