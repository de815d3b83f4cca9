"""Awkward data and settings end in a named error or warning that says where the trouble is."""

import numpy as np
import pandas as pd
import pytest

from fleetabm.choice import (
    ChoiceDataError,
    ConditionalLogit,
    ConvergenceError,
    FormulaError,
    IdentificationError,
    InferenceWarning,
    MixedLogit,
    NestedLogit,
    NestParameterWarning,
    SeparationError,
)
from fleetabm.errors import InputError

IDS = {"case": "case", "alternative": "alt"}
SHORE = {"shore": ["beach", "pier"]}
FAMILIES = [
    (ConditionalLogit, {}),
    (NestedLogit, {"nests": SHORE}),
    (MixedLogit, {"random": {"catch": "normal"}, "draws": 9}),
]


def fit(right, data, family=ConditionalLogit, **options):
    return family.from_formula(f"choice ~ {right}", data, **IDS, **options).fit()


def edited(data, column, case, alternative, value):
    return data.assign(**{column: data[column].mask((data["case"] == case) & (data["alt"] == alternative), value)})


@pytest.mark.parametrize(("family", "options"), FAMILIES)
@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda d: d.assign(z=d["choice"] * (d["case"] <= 20)), SeparationError, "'z' rules.*cases '1', .* 15 more"),
        (lambda d: d.assign(z=d["price"] + d["choice"] * (d["case"] <= 20)), SeparationError, "'price', 'z' together"),
        (lambda d: d.assign(z=d["price"] + 7 * d["choice"]), SeparationError, "'z'"),
        (lambda d: d.assign(z=2 * d["price"] + d["income"]), IdentificationError, "^'price', 'z' are collinear"),
        (lambda d: d.assign(z=d["income"]), IdentificationError, "'z' is constant within every case"),
        (lambda d: d.assign(z=d["income"] / d["price"] * d["price"]), IdentificationError, "'z' is constant"),
        (lambda d: edited(d, "z", 7, "pier", np.nan), ChoiceDataError, "'z' is missing or infinite in case '7'"),
        (lambda d: edited(d, "z", 7, "pier", np.inf), ChoiceDataError, "'z' is missing or infinite in case '7'"),
        (lambda d: edited(d, "z", 7, "pier", 1e200), ChoiceDataError, "'z' are too large"),
        (lambda d: edited(d.astype({"z": str}), "z", 7, "pier", "n/a"), FormulaError, "'z' looks like numbers.*'n/a'"),
        (lambda d: edited(d, "choice", 1, "charter", 0), ChoiceDataError, "no choice in case '1'"),
        (lambda d: edited(d, "choice", 1, "pier", 1), ChoiceDataError, "more than one choice in case '1'"),
        (lambda d: edited(d, "choice", 1, "pier", 2), ChoiceDataError, "holds '2' in case '1'"),
        (lambda d: edited(d, "choice", 1, "pier", np.nan), ChoiceDataError, "holds 'nan' in case '1'"),
        (lambda d: edited(d, "alt", 3, "pier", None), ChoiceDataError, "'alt' is missing in case '3'"),
        (lambda d: edited(d, "case", 1, "pier", np.nan), ChoiceDataError, "'case' is missing in the rows labelled '1'"),
        (lambda d: pd.concat([d, d.loc[[9]]]), ChoiceDataError, "duplicated rows in case '3'.*'pier'"),
        (lambda d: d.rename(columns={"price": "Price"}), ChoiceDataError, "Did you mean 'Price'"),
        (lambda d: d[d["choice"] == 1], ChoiceDataError, "single alternative"),
        (lambda d: d[:0], ChoiceDataError, "no rows"),
    ],
)
def test_bad_data(family, options, change, error, message, fishing):
    with pytest.raises(error, match=message):
        fit("price + catch + z", change(fishing.assign(z=np.sin(fishing.index))), family, **options)


def test_separation_in_constants_and_traits_of_the_chooser(fishing):
    on_pier = fishing["case"].isin(fishing.query("choice == 1 and alt == 'pier'")["case"])
    with pytest.raises(SeparationError, match="no case chooses 'pier'"):
        fit("price | 1", fishing[~on_pier])
    with pytest.raises(SeparationError, match="'member_pier' rules"):
        fit("price | member", fishing.assign(member=~on_pier & (fishing["case"] % 2 == 0)))
    with pytest.raises(SeparationError, match="'asc_pier' rules"):
        fit("price | 1", fishing[on_pier | (fishing["alt"] != "pier")])


def test_one_exception_or_one_outlier_is_not_separation(fishing):
    nearly = edited(fishing.assign(z=fishing["choice"] * (fishing["case"] <= 200)), "z", 300, "pier", 1)
    assert fit("price + z", nearly).bse["z"] < 2
    without = fit("price + catch", fishing.drop(index=1))
    for price in (99_999, 1e9, 1e20, 1e37):
        assert fit("price + catch", edited(fishing, "price", 1, "pier", price)).llf == pytest.approx(without.llf)


@pytest.mark.parametrize(
    ("right", "options", "error", "message"),
    [
        ("log(catch - 0.05)", {}, ChoiceDataError, r"'log\(catch - 0.05\)' is missing or infinite in cases"),
        ("I(log(catch - 0.05) > -1)", {}, ChoiceDataError, "missing or infinite"),
        ("catch | price", {}, ChoiceDataError, "'price' stands among the traits of the chooser"),
        ("price | 1 | income", {}, IdentificationError, "'income_beach'.* are collinear"),
        ("price", {"weights": "catch"}, ChoiceDataError, "'catch' must be the same on all rows"),
        ("price", {"weights": "zero"}, ChoiceDataError, "not positive in case '5'"),
        ("price", {"available": "zero"}, ChoiceDataError, "No alternative is available in case '5'"),
        ("price", {"available": "open"}, ChoiceDataError, "marked unavailable in 'open' in case '1'"),
        ("price", {"fixed": {"prize": 1}}, InputError, "Did you mean 'price'"),
        ("price", {"base": "pier"}, InputError, "no effect"),
        ("price | 1", {"base": "peer"}, InputError, "Did you mean 'pier'"),
    ],
)
def test_bad_settings(right, options, error, message, fishing):
    with pytest.raises(error, match=message):
        fit(right, fishing.assign(zero=fishing["case"] != 5, open=fishing.index != 3), **options)


@pytest.mark.parametrize(
    ("right", "options", "message"),
    [
        ("price", {"nests": {"all": ["beach", "pier", "boat", "charter"]}}, "'lambda_all' is not identified"),
        ("1", {"nests": SHORE}, "'lambda_shore'.* not identified"),
        ("price", {"nests": {"shore": ["beach", "peer"]}}, "Did you mean 'pier'"),
        ("price", {"nests": SHORE | {"paid": ["pier", "boat"]}}, "'pier' more than once"),
        ("price", {"nests": {"shore": ["beach"]}}, "two or more"),
        ("price", {"nests": {"shore": "beach"}}, "to a list"),
        ("price", {"nests": SHORE, "fixed": {"lambda_shore": 0}}, "must be positive"),
    ],
)
def test_bad_nests(right, options, message, fishing):
    with pytest.raises(InputError, match=message):
        fit(right, fishing, NestedLogit, **options)


def test_a_nest_whose_members_never_meet(fishing):
    chose_pier = fishing["case"].isin(fishing.query("choice == 1 and alt == 'pier'")["case"])
    with pytest.raises(IdentificationError, match="'lambda_shore' is not identified: no case has two"):
        fit("price", fishing[fishing["alt"] != np.where(chose_pier, "beach", "pier")], NestedLogit, nests=SHORE)


def test_a_nest_parameter_above_one_warns_at_the_users_line(fishing):
    with pytest.warns(NestParameterWarning, match=r"outside \(0, 1\]: 'lambda_paid = ") as caught:
        result = fit("price + catch", fishing, NestedLogit, nests={"paid": ["charter", "pier"]})
    assert caught[0].filename == __file__
    with pytest.warns(NestParameterWarning):
        result.fitted_model().welfare_change(fishing, fishing, cost="price")


def test_a_nest_parameter_that_runs_to_zero(simulate):
    data = simulate(missing=0)
    near = data[data["alt"].isin(["a", "b"])]
    best = near.groupby("case")["x"].transform(lambda x: x == x.max())
    data.loc[near.index, "choice"] = best & near.groupby("case")["choice"].transform("any")
    with pytest.raises(IdentificationError, match="'lambda_near' runs off towards zero"):
        fit("x", data, NestedLogit, nests={"near": ["a", "b"]})


def test_a_spread_that_only_simulation_noise_identifies(simulate):
    with pytest.raises(IdentificationError, match=r"'sd_asc_b'.* noise of the simulation"):
        fit("1", simulate(cases=500, seed=19, missing=0), MixedLogit, random={"asc_b": "normal"}, draws=50)


def test_bad_mixing(fishing):
    for options, message in [
        ({"random": {"prize": "normal"}}, "Did you mean 'price'"),
        ({"random": {"price": "n"}}, "Choose from 'normal'"),
        ({"random": {}}, "has a random coefficient"),
        ({"random": {"price": "lognormal"}}, "Try 'negative_lognormal'"),
        ({"random": {"price": "normal"}, "panel": "alt"}, "'alt' must be the same on all rows"),
        ({"random": {"price": "normal"}, "panel": "pair", "weights": "case"}, "same in all cases of one 'pair'"),
    ]:
        with pytest.raises(InputError, match=message):
            fit("price + catch", fishing.assign(pair=fishing["case"] // 2), MixedLogit, draws=10, **options)


@pytest.mark.parametrize(("family", "options"), FAMILIES)
def test_a_point_short_of_the_maximum_is_not_returned(family, options, fishing):
    with pytest.raises(ConvergenceError, match=r"did not converge in 1 iterations.*'\w+' is furthest"):
        family.from_formula("choice ~ price + catch", fishing, **IDS, **options).fit(maxiter=1)


@pytest.mark.parametrize("price", [5, -50, 1000])
def test_a_far_start_reaches_the_same_maximum(price, fishing):
    model = ConditionalLogit.from_formula("choice ~ price + catch", fishing, **IDS)
    assert model.fit(start_params={"price": price}).llf == pytest.approx(-1311.9796, abs=1e-4)


def test_covariance_settings(fishing):
    data = fishing.assign(port=fishing["case"] % 5, w=0.5, one=1)
    model = ConditionalLogit.from_formula("choice ~ price", data, **IDS, weights="w")
    for options in (
        {"cov_type": "cluster"},
        {"cov_type": "robust", "groups": "port"},
        {"cov_type": "HC1"},
        {"groups": "one"},
    ):
        with pytest.raises(InputError, match=r"cov_type|one value"):
            model.fit(**options)
    with pytest.warns(InferenceWarning, match="only 5 groups"):
        model.fit(groups="port")
    with pytest.warns(InferenceWarning, match="sampling weights"):
        model.fit(cov_type="hessian")
