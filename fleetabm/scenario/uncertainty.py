"""The schema of what each replicate draws: uncertain parameters, and fitted coefficients."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator
from scipy.special import ndtr, ndtri

from fleetabm.errors import InputError
from fleetabm.scenario.section import Positive, Section, one_of

Distribution = Literal["normal", "lognormal", "uniform", "triangular"]
_KEYS = {
    "normal": {"mean", "sd", "cv", "low", "high"},
    "lognormal": {"mean", "sd", "cv", "low", "high"},
    "uniform": {"low", "high"},
    "triangular": {"low", "mode", "high"},
}


class Parameter(Section):
    """A key, and the distribution of its value. A draw holds for the whole replicate."""

    key: str
    """A dotted path, as `--set` takes it. A `*`, a list or values by year stand for all their numbers."""
    distribution: Annotated[Distribution, one_of(Distribution)]
    """A normal or a lognormal needs `sd` or `cv`. The others need `low` and `high`."""
    mean: float | None = None
    """Of a normal or a lognormal: of the value itself, not its logarithm, before any bounds. Default: the scenario's
    value."""
    sd: Positive | None = None
    """The standard deviation, likewise."""
    cv: Positive | None = None
    """In its place: the standard deviation over the mean."""
    low: float | None = None
    """The lower end. It truncates a normal or a lognormal, which moves the mean. Default: no bound."""
    mode: float | None = None
    """Of a triangular. Default: the scenario's value."""
    high: float | None = None
    """The upper end, likewise. Default: no bound."""
    multiply: bool = False
    """Draw a factor, by default about 1, on the scenario's values."""
    independent: bool = False
    """Draw each of the key's numbers apart. Otherwise all take the same quantile."""

    @model_validator(mode="after")
    def _describes_one_distribution(self) -> Self:
        given = {name for name in set.union(*_KEYS.values()) if getattr(self, name) is not None}
        if stray := given - _KEYS[self.distribution]:
            raise InputError(f"a {self.distribution} distribution has no {min(stray)}. Remove it.")
        if "sd" in _KEYS[self.distribution]:
            if len(given & {"sd", "cv"}) != 1:
                raise InputError(f"a {self.distribution} distribution needs either sd or cv. Give one.")
        elif not given >= {"low", "high"}:
            raise InputError(f"a {self.distribution} distribution needs low and high. Give both.")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise InputError("high must be above low.")
        return self

    def quantile(self, chance: float, stated: float) -> float:
        """The value below which that share of draws lie. `stated` is the mean or mode, unless this gives its own."""
        low, high = -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
        if self.distribution == "uniform":
            value = low + chance * (high - low)
        elif self.distribution == "triangular":
            value = _triangular(chance, low, stated if self.mode is None else self.mode, high)
        else:
            mean = stated if self.mean is None else self.mean
            if not (sd := self.sd or abs(mean) * (self.cv or 0.0)):
                raise InputError("a cv about a mean of 0 is no spread. Give sd, or a mean.")
            value = (_normal if self.distribution == "normal" else _lognormal)(chance, mean, sd, low, high)
        return min(max(value, low), high)


def _triangular(chance: float, low: float, mode: float, high: float) -> float:
    if not low <= mode <= high:
        raise InputError(f"the mode, {mode:g}, is not between low and high. Give a mode, or move them.")
    if chance * (high - low) < mode - low:
        return low + math.sqrt(chance * (high - low) * (mode - low))
    return high - math.sqrt((1 - chance) * (high - low) * (high - mode))


def _normal(chance: float, mean: float, sd: float, low: float, high: float) -> float:
    below, above = ndtr((low - mean) / sd), ndtr((mean - high) / sd)
    if (within := 1 - below - above) < 0.01:
        raise InputError("low and high cut off over 99% of the distribution. Move them, or give another mean.")
    # Each half is measured from its own tail, where a probability keeps its digits.
    if chance < 0.5:
        return float(mean + sd * ndtri(below + chance * within))
    return float(mean - sd * ndtri(above + (1 - chance) * within))


def _lognormal(chance: float, mean: float, sd: float, low: float, high: float) -> float:
    if mean <= 0:
        raise InputError(f"a lognormal's mean must be above 0, not {mean:g}. Use a normal, or multiply = true.")
    variance = math.log1p((sd / mean) ** 2)
    ends = (math.log(end) if end > 0 else -math.inf for end in (low, high))
    return math.exp(_normal(chance, math.log(mean) - variance / 2, math.sqrt(variance), *ends))


class Uncertainty(Section):
    """What each replicate draws before it starts. Regimes share the draws."""

    coefficients: bool | None = None
    """Draw each fitted model's coefficients from their covariance. Default: only with several replicates."""
    parameters: list[Parameter] = []
    """The keys that are uncertain."""
