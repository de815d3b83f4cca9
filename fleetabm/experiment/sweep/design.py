"""The points of a sweep."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import combinations, product
from numbers import Real
from types import ModuleType
from typing import Any

import numpy as np

from fleetabm.errors import InputError, suggestion
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.settings import numbers_at, values_at

USUAL_SAMPLES = {"morris": 20, "sobol": 256}
MORRIS_LEVELS = 4
_MOST_POINTS = 1_000_000
_SHARED_BY_POINTS = ("seed", "replicates", "deterministic")


def salib(module: str) -> ModuleType:
    try:
        return import_module(f"SALib.{module}")
    except ImportError:
        raise InputError("Morris and Sobol need SALib. Install it with: python -m pip install SALib") from None


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.10g}" if is_number(value) else json.dumps(value, default=str)


@dataclass(frozen=True)
class Factor:
    """A key's values, or the ends of its range. With `scaled` they multiply those numbers, which are by key."""

    key: str
    values: list[Any]
    scaled: dict[str, float] | None = None

    @property
    def name(self) -> str:
        return self.key if self.scaled is None else f"{self.key} (multiplier)"

    def changes(self, value: Any) -> dict[str, Any]:
        return {self.key: value} if self.scaled is None else {key: value * own for key, own in self.scaled.items()}


@dataclass(frozen=True)
class Design:
    """Each point has a value of each factor."""

    method: str
    factors: list[Factor]
    points: Sequence[Sequence[Any]]
    samples: int | None = None

    @property
    def problem(self) -> dict[str, Any]:
        """As SALib takes it. It writes to what it is given, so each call makes a new one."""
        names, bounds = [each.name for each in self.factors], [list(map(float, each.values)) for each in self.factors]
        return {"num_vars": len(names), "names": names, "bounds": bounds}

    def changes(self, point: Sequence[Any]) -> dict[str, Any]:
        parts = (factor.changes(value) for factor, value in zip(self.factors, point, strict=True))
        return {key: value for part in parts for key, value in part.items()}

    def describe(self, point: Sequence[Any]) -> str:
        return ", ".join(f"{each.name} = {as_text(value)}" for each, value in zip(self.factors, point, strict=True))


def design_of(
    scenario: Scenario, vary: Mapping[str, Any], scale: Mapping[str, Any], method: str, samples: int | None
) -> Design:
    if method not in (methods := ("grid", *USUAL_SAMPLES)):
        raise InputError(f"There is no method '{method}'. {suggestion(method, methods)}")
    factors = list(_factors(scenario.as_data(), vary, scale))
    if method == "grid":
        if samples is not None:
            raise InputError("--samples is for Morris and Sobol, and a grid has every combination. Remove it.")
        for factor in factors:
            if len({as_text(value) for value in factor.values}) < len(factor.values):
                raise InputError(f"'{factor.key}' has the same value twice. Keep one, and write decimals with a point.")
        _require_few(math.prod(len(factor.values) for factor in factors))
        return Design(method, factors, list(product(*(factor.values for factor in factors))))

    samples = USUAL_SAMPLES[method] if samples is None else samples
    for factor in factors:
        if len(ends := factor.values) != 2 or not all(map(is_number, ends)) or ends[0] >= ends[1]:
            raise InputError(f"With {method}, '{factor.key}' needs a range of numbers, the lower end first.")
    if len(factors) < 2:
        raise InputError(f"{method.title()} ranks two or more keys. Add another, or use a grid for one.")
    if samples < 2 or (method == "sobol" and samples.bit_count() > 1):
        raise InputError(f"--samples must be 2 or more, and for Sobol a power of 2 such as 64 or 256, not {samples}.")
    _require_few(samples * (len(factors) + 2))
    options = {"num_levels": MORRIS_LEVELS} if method == "morris" else {"calc_second_order": False}
    problem = Design(method, factors, []).problem
    points = salib(f"sample.{method}").sample(problem, samples, seed=scenario.seed, **options)
    # Rounding can put a point a hair outside its range, and so outside what a key such as a share may be.
    return Design(method, factors, np.clip(points, *np.transpose(problem["bounds"])).tolist(), samples)


def _require_few(points: int) -> None:
    if points > _MOST_POINTS:
        raise InputError(f"This sweep has {points:,} points. Take fewer, or screen the keys with --method morris.")


def _factors(data: dict[str, Any], vary: Mapping[str, Any], scale: Mapping[str, Any]) -> Iterator[Factor]:
    given = [(*item, False) for item in vary.items()] + [(*item, True) for item in scale.items()]
    if not given:
        raise InputError("There is nothing to sweep. Add --vary KEY=V1,V2 or --scale KEY=0.8,1.2.")
    for (one, *_), (other, *_) in combinations(given, 2):
        if any(a[: len(b)] == b[: len(a)] for a in _places(data, one) for b in _places(data, other)):
            raise InputError(f"'{one}' and '{other}' set the same value, so one would do nothing. Keep one.")
    for key, listed, multiplies in given:
        if key in _SHARED_BY_POINTS:
            raise InputError(f"'{key}' is the same at all points, so that they share their luck. Give it with --set.")
        if isinstance(listed, str | Mapping) or not hasattr(listed, "__len__") or not len(listed):
            raise InputError(f"'{key}' needs a list of values, not {listed!r}.")
        values = [value.item() if isinstance(value, np.generic) else value for value in listed]
        if multiplies and not all(map(is_number, values)):
            raise InputError(f"The multipliers of '{key}' must be numbers, such as 0.8,1.2.")
        yield Factor(key, values, numbers_at(data, key) if multiplies else None)


def _places(data: dict[str, Any], key: str) -> list[tuple[str, ...]]:
    try:
        return list(values_at(data, key))
    except InputError:
        # The scenario may leave the key unsaid. If it is no key at all, the check of the first point says so.
        holder, _, last = key.rpartition(".")
        depth = len(key.split("."))
        return [(*place[: depth - 1], last) for place in _places(data, holder)] if holder else [(key,)]
