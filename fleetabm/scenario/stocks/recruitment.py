"""The schema of recruitment: the stock-recruit curve, and the years in which it is lifted."""

from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import AfterValidator, Field, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import NotNegative, Positive, Section, Share, Year, one_of
from fleetabm.scenario.tables import Column, table_of

CurveName = Literal["beverton-holt", "hockey-stick", "ricker", "deriso-schnute"]
NoiseMode = Literal["random", "median", "mean"]
PlusGroupOrigin = Literal["pooled", "youngest"]
# Beyond this, one year in a thousand would have millions of times the usual recruits.
_MOST_VARIANCE = 25


class StockRecruit(Section):
    """A curve from S, the tonnes of spawners, to thousands of recruits. It takes `p1` and `p2`.

    A Beverton-Holt curve takes any two of three: `p1`, `max_recruits`, and `p2` or `half_spawners`.
    """

    curve: Annotated[CurveName, one_of(CurveName)]
    """In that order: `p1 S / (1 + p2 S)`; `p2 min(1, S / p1)`; `p1 S exp(-p2 S)`; and `p1 S (1 - p2 S)^p3`, or 0 where
    the bracket is negative."""
    p1: Positive | None = None
    """The slope at the origin, or the S at which a hockey stick bends."""
    p2: float | None = None
    """The strength of density dependence, or a hockey stick's ceiling. It is above 0, or has the sign of `p3`."""
    p3: float | None = None
    """The exponent of a Deriso-Schnute curve."""
    max_recruits: Positive | None = None
    """A Beverton-Holt curve's ceiling, `p1 / p2`."""
    half_spawners: Positive | None = None
    """The S that gives half of that ceiling, `1 / p2`."""

    @property
    def parameters(self) -> tuple[float, float]:
        """p1 and p2. In a Beverton-Holt curve, `max_recruits` is p1 / p2 and `half_spawners` is 1 / p2."""
        p2 = 1 / self.half_spawners if self.half_spawners else self.p2
        if self.max_recruits and self.p1:
            return self.p1, self.p1 / self.max_recruits
        assert p2 is not None, "two of the four are given"
        return self.p1 or (self.max_recruits or 0.0) * p2, p2

    @model_validator(mode="after")
    def _is_determined(self) -> Self:
        given = [name for name in ("p1", "p2", "max_recruits", "half_spawners") if getattr(self, name) is not None]
        if self.curve != "beverton-holt" and given != ["p1", "p2"]:
            raise InputError(f"a {self.curve} curve takes p1 and p2, and no max_recruits or half_spawners. Give those.")
        if len(given) != 2 or given == ["p2", "half_spawners"]:
            raise InputError("give two of these three: p1, max_recruits, and either p2 or half_spawners.")
        return self

    @model_validator(mode="after")
    def _levels_off(self) -> Self:
        p2 = self.parameters[1]
        if self.curve != "deriso-schnute":
            if self.p3 is not None:
                raise InputError(f"a {self.curve} curve has no p3. Remove it.")
            if p2 <= 0:
                raise InputError(f"p2 is {p2:g}. In a {self.curve} curve it must be above 0.")
        elif self.p3 is None:
            raise InputError("a deriso-schnute curve needs p3. Add it.")
        elif p2 * self.p3 <= 0:
            raise InputError("with this p2 and p3 the stock could grow for ever. Make both positive, or both negative.")
        return self


class RecruitmentNoise(Section):
    """A lognormal factor on recruits, whose median is 1."""

    variance: NotNegative
    """Of each year's normal draw."""
    mode: Annotated[NoiseMode, one_of(NoiseMode)] = "random"
    """`random` draws the factor. `median` holds it at 1, and `mean` at its long-run mean."""
    moving_average: Annotated[float, Field(ge=-1, le=1)] = 0.0
    """The part of last year's draw that is added to this year's."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """The part of last year's log factor that carries over."""

    @property
    def long_run_variance(self) -> float:
        """Of the logarithm of the factor."""
        return self.variance * (1 + (self.autocorrelation + self.moving_average) ** 2 / (1 - self.autocorrelation**2))

    @model_validator(mode="after")
    def _is_credible(self) -> Self:
        if self.long_run_variance > _MOST_VARIANCE:
            raise InputError(
                f"the logarithm of recruits would have a variance of {self.long_run_variance:.3g}. Lower variance or "
                f"autocorrelation, to bring it under {_MOST_VARIANCE}."
            )
        return self


def _can_be_drawn(table: pd.DataFrame) -> pd.DataFrame:
    if not table["frequency"].any():
        raise InputError("every frequency is 0. Raise at least one.")
    return table


_FACTORS = {
    "factor": Column(meaning="A multiplier of a year's recruits."),
    "frequency": Column(default=1.0, meaning="The row is drawn in proportion to it."),
}
FactorTable = Annotated[pd.DataFrame, table_of(_FACTORS), AfterValidator(_can_be_drawn)]


class Origin(Section):
    """How well hatchery and wild fish breed. Mature fish pair at random within their area."""

    hatchery_pairs: Share = 1.0
    """The share of `eggs` that count, for two hatchery fish."""
    mixed_pairs: Share = 1.0
    """The same for a hatchery fish and a wild one."""
    wild_pairs: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The same for two wild fish."""
    plus_group: Annotated[PlusGroupOrigin, one_of(PlusGroupOrigin)] = "pooled"
    """`pooled` keeps count of the plus group's wild fish. `youngest` gives it the wild share of its youngest."""


class Inflow(Section):
    """Years of outstanding spawning conditions. Give either `every` or `years`."""

    every: Annotated[float, Field(ge=1, le=1000)] | None = None
    """A year has an inflow with the chance 1 / this."""
    autocorrelation: Annotated[float, Field(ge=0)] = 0.0
    """After an inflow, that chance is (1 + this) / `every`."""
    shared: bool = True
    """Stocks draw the same numbers, so those with equal settings have the same inflow years."""
    regular: bool = False
    """Draw nothing: space inflow years evenly, at their long-run frequency, counting from the year 0."""
    years: Annotated[list[Year], Field(min_length=1)] | None = None
    """The inflow years."""
    recruit_factor: Positive = 1.0
    """Multiplies the recruits that were spawned in an inflow year."""

    @model_validator(mode="after")
    def _drawn_or_given(self) -> Self:
        if (self.every is None) == (self.years is None):
            raise InputError("give either every, to draw inflow years at random, or years, a list of them.")
        if self.every is None and (self.autocorrelation or self.regular or not self.shared):
            raise InputError("autocorrelation, shared and regular go with every, and these are given. Remove them.")
        if self.every is not None and self.autocorrelation > self.every - 1:
            raise InputError(
                f"the chance of a second inflow in a row, (1 + autocorrelation) / every, is above 1. Lower "
                f"autocorrelation to {self.every - 1:g} or less."
            )
        return self
