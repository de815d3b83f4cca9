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
    """A curve from tonnes of spawners to thousands of recruits, by its parameters (TEMAS BIO-13 to 16)."""

    curve: Annotated[CurveName, one_of(CurveName)]
    p1: Positive | None = None
    p2: float | None = None
    p3: float | None = None
    max_recruits: Positive | None = None
    half_spawners: Positive | None = None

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
    """Lognormal noise whose median is 1. `variance` is that of each year's normal draw."""

    variance: NotNegative
    mode: Annotated[NoiseMode, one_of(NoiseMode)] = "random"
    moving_average: Annotated[float, Field(ge=-1, le=1)] = 0.0
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0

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


FactorTable = Annotated[
    pd.DataFrame, table_of({"factor": Column(), "frequency": Column(default=1.0)}), AfterValidator(_can_be_drawn)
]


class Origin(Section):
    """The share of their eggs that count, for each kind of pair. `plus_group` is how its wild share is kept."""

    hatchery_pairs: Share = 1.0
    mixed_pairs: Share = 1.0
    wild_pairs: Annotated[float, Field(gt=0, le=1)] = 1.0
    plus_group: Annotated[PlusGroupOrigin, one_of(PlusGroupOrigin)] = "pooled"


class Inflow(Section):
    """Years of outstanding spawning conditions, drawn or given (TEMAS BIO-17, 18)."""

    every: Annotated[float, Field(ge=1, le=1000)] | None = None
    autocorrelation: Annotated[float, Field(ge=0)] = 0.0
    shared: bool = True
    regular: bool = False
    years: Annotated[list[Year], Field(min_length=1)] | None = None
    recruit_factor: Positive = 1.0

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
