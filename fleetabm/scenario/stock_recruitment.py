"""The schema of recruitment: the stock-recruit curve, and the years in which it is lifted."""

from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from fleetabm.errors import InputError, suggestion
from fleetabm.scenario.section import Positive, Section, Year

CurveName = Literal["beverton-holt", "hockey-stick", "ricker", "deriso-schnute"]


def one_of(names: object) -> BeforeValidator:
    """The validator of a `Literal` of names, which answers a misspelling with the nearest."""

    def validate(value: object) -> object:
        if value not in get_args(names):
            raise InputError(f"'{value}' is unknown. {suggestion(str(value), get_args(names))}")
        return value

    return BeforeValidator(validate)


class StockRecruit(Section):
    """A curve from tonnes of spawners to thousands of recruits, by its parameters (TEMAS BIO-13 to 16)."""

    curve: Annotated[CurveName, one_of(CurveName)]
    p1: Positive
    p2: float
    p3: float | None = None

    @model_validator(mode="after")
    def _levels_off(self) -> Self:
        if self.curve != "deriso-schnute":
            if self.p3 is not None:
                raise InputError(f"a {self.curve} curve has no p3. Remove it.")
            if self.p2 <= 0:
                raise InputError(f"p2 is {self.p2:g}. In a {self.curve} curve it must be above 0.")
        elif self.p3 is None:
            raise InputError("a deriso-schnute curve needs p3. Add it.")
        elif self.p2 * self.p3 <= 0:
            raise InputError("with this p2 and p3 the stock could grow for ever. Make both positive, or both negative.")
        return self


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
