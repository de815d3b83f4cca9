"""Likelihoods against a direct reading of their definitions, and derivatives against numerical ones."""

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm, qmc
from statsmodels.tools.numdiff import approx_fprime

from fleetabm import kernels
from fleetabm.choice import ConditionalLogit, MixedLogit, NestedLogit, logit, mixed_likelihood

IDS = {"case": "case", "alternative": "alt"}
FORMULA = "choice ~ x + x:income | income | cost"
NESTS = {"first": ["e", "a"], "second": ["c", "d"]}
RANDOM = {"asc_b": "normal", "x": "lognormal", "cost_c": "negative_lognormal"}
FAMILIES = {
    "conditional": (ConditionalLogit, {}),
    "nested": (NestedLogit, {"nests": NESTS}),
    "shared": (NestedLogit, {"nests": NESTS, "shared_nest_parameter": True}),
    "mixed": (MixedLogit, {"random": RANDOM, "draws": 7}),
    "panel": (MixedLogit, {"random": RANDOM, "draws": 7, "panel": "person"}),
}


def build(name, data):
    family, options = FAMILIES[name]
    return family.from_formula(FORMULA, data, **IDS, weights="count", offset="shift", **options)


def anywhere(model, seed):
    rng = np.random.default_rng(seed)
    values = [
        rng.choice([1.0, rng.uniform(0.3, 1.5)]) if "lambda" in name else rng.normal(0, 0.5)
        for name in model.exog_names
    ]
    return pd.Series(values, model.exog_names)


def utility(data, params):
    def by_alternative(term):
        return np.array([params.get(f"{term}_{each}", 0.0) for each in data["alt"]])

    slope = params["x"] + params["x:income"] * data["income"]
    traits = by_alternative("asc") + by_alternative("income") * data["income"]
    return slope * data["x"] + traits + by_alternative("cost") * data["cost"] + data["shift"]


@pytest.mark.parametrize("name", FAMILIES)
@given(seed=st.integers(0, 10**6))
def test_derivatives_agree_with_numerical_ones(name, simulate, seed):
    model = build(name, simulate(cases=80, seed=seed % 3, missing=0.3))
    params = anywhere(model, seed).to_numpy()
    slope = approx_fprime(params, model.loglike, 1e-5, centered=True)
    curvature = approx_fprime(params, model.score, 1e-5, centered=True)
    np.testing.assert_allclose(model.score(params), slope, atol=1e-6 * np.abs(slope).max())
    np.testing.assert_allclose(model.hessian(params), curvature, atol=1e-6 * np.abs(curvature).max())
    np.testing.assert_allclose(model.score_obs(params).sum(axis=0), slope, atol=1e-6 * np.abs(slope).max())


@pytest.mark.parametrize("name", ["conditional", "nested", "shared"])
def test_nested_likelihood_is_its_definition(name, simulate):
    data = simulate(cases=60, missing=0.3)
    model = build(name, data)
    params = anywhere(model, 1)
    nest = data["alt"].replace({each: nest for nest, members in NESTS.items() for each in members})
    scale = nest.map(lambda each: params.get(f"lambda_{each}", params.get("lambda", 1.0)) if each in NESTS else 1.0)
    strength = np.exp(utility(data, params) / scale)
    in_nest = strength.groupby([data["case"], nest]).transform("sum")
    numerator = strength * in_nest ** (scale - 1)
    probability = numerator / numerator.groupby(data["case"]).transform("sum")
    assert model.loglike(params) == pytest.approx((data["count"] * np.log(probability))[data["choice"]].sum())


@pytest.mark.parametrize(("name", "unit"), [("mixed", "case"), ("panel", "person")])
def test_mixed_likelihood_is_its_definition(name, unit, simulate):
    data = simulate(cases=24, missing=0.3, seed=2)
    model = build(name, data)
    params, people = anywhere(model, 1), data[unit].nunique()
    points = qmc.Halton(3, scramble=False).fast_forward(100).random(people * 7)
    total = 0.0
    for (_, own), draws in zip(data.groupby(unit), norm.ppf(points).reshape(people, 7, 3), strict=True):
        products = []
        for draw in draws:
            b, x, cost = (params[term] + params[f"sd_{term}"] * z for term, z in zip(RANDOM, draw, strict=True))
            strength = np.exp(utility(own, params.to_dict() | {"asc_b": b, "x": np.exp(x), "cost_c": -np.exp(cost)}))
            products.append((strength / strength.groupby(own["case"]).transform("sum"))[own["choice"]].prod())
        total += own["count"].iloc[0] * np.log(np.mean(products))
    assert model.loglike(params) == pytest.approx(total)


@pytest.mark.parametrize("name", FAMILIES)
def test_chunks_change_only_rounding_and_threads_change_nothing(name, simulate, monkeypatch):
    data = simulate(cases=200)
    model = build(name, data)
    params = anywhere(model, 0)
    whole = model.hessian(params)
    monkeypatch.setattr(kernels, "THREADED_WORK", 0)
    monkeypatch.setattr(logit, "CHUNK_ROWS", 10)
    monkeypatch.setattr(mixed_likelihood, "CHUNK_CELLS", 1000)
    monkeypatch.setattr(mixed_likelihood, "KEPT_CELLS", 0)
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        results.append(build(name, data).hessian(params))
    np.testing.assert_array_equal(*results)
    np.testing.assert_allclose(results[0], whole, atol=1e-9)
