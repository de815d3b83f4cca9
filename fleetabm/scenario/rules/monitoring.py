"""The schema of what managers get to know: samples, reports, an assessment, and reference points."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.section import ByYear, NotNegative, Positive, Section, Share
from fleetabm.scenario.stocks.life_history import AgeRange, RateAtAge

Bias = Annotated[float, Field(gt=-1)]


class ReferencePoints(Section):
    """Biomasses are tonnes of spawners, and mortalities are means over the assessment's `mean_f_ages`."""

    blim: Positive | None = None
    """The limit biomass."""
    bpa: Positive | None = None
    """The precautionary biomass, above `blim`."""
    btrigger: Positive | None = None
    """The biomass below which `ices-msy` lowers F, above `blim`."""
    bmsy: Positive | None = None
    """The biomass at MSY."""
    fpa: Positive | None = None
    """The precautionary F."""
    fmsy: Positive | None = None
    """The F at MSY."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for name in ("bpa", "btrigger"):
            if self.blim and (above := getattr(self, name)) and above <= self.blim:
                raise InputError(f"{name} must lie above blim.")
        return self


class Sampling(Rule):
    """The errors in these fleets' numbers at age. A later rule takes the place of an earlier one."""

    kind: Literal["sampling"]
    stock: str | None = None
    """The stock. Default: all."""
    landings_cv: NotNegative = 0.0
    """Noise on the landed numbers at each age."""
    landings_bias: Bias = 0.0
    """Their relative bias."""
    discards_cv: NotNegative = 0.0
    """Noise on the discarded numbers at each age."""
    discards_bias: Bias = 0.0
    """Their relative bias."""
    discards_seen: bool = True
    """If not, the assessment has landings alone."""


class Misreporting(Rule):
    """Landings that go unreported, or are reported under a wrong name."""

    kind: Literal["misreporting"]
    of: Literal["amount", "stock", "area", "rigging", "period"]
    """`amount` hides a `share` or so many `tonnes`. The others move `shares`."""
    stock: str | None = None
    """The stock. Default: all."""
    tonnes: ByYear | None = None
    """Hidden in a year, of one `stock`."""
    share: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The share that is hidden."""
    shares: dict[str, dict[str, Share]] | None = None
    """By true name: the shares that are reported under others, as in `shares.west.east = 0.2`."""

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        given = [name for name in ("tonnes", "share", "shares") if getattr(self, name) is not None]
        if given not in ([["tonnes"], ["share"]] if self.of == "amount" else [["shares"]]):
            raise InputError("of = 'amount' takes either tonnes or share, and every other kind takes shares.")
        if self.tonnes is not None and self.stock is None:
            raise InputError("tonnes are of one stock. Name it.")
        if self.of == "stock" and self.stock is not None:
            raise InputError("shares already names the stocks. Remove stock.")
        for true, wrong in (self.shares or {}).items():
            if true in wrong or sum(wrong.values()) > 1 + 1e-9:
                raise InputError(f"shares.{true} must name only others, and sum to 1 at most.")
        return self


class Assessment(Rule):
    """A yearly VPA and forecast. One in a regime takes the place of one that all share."""

    kind: Literal["assessment"]
    stock: str
    """An age-structured stock."""
    lag: Annotated[int, Field(ge=1, le=10)] = 2
    """The years from the last data to the advice."""
    natural_mortality: RateAtAge | None = None
    """What managers believe, for all ages or by age. Default: the stock's, before any draw or schedule."""
    mean_f_ages: AgeRange | None = None
    """The first and last age of the mean F. Default: the stock's."""
    mean_f_weighted: bool = False
    """Whether numbers weight that mean."""
    oldest_f_ages: AgeRange | None = None
    """The two oldest ages take the mean F of these, first and last. Default: the three before them."""
    tuning: Literal["survey", "forecast"] = "survey"
    """The last year's F comes from a `survey` of numbers at age, or as in TEMAS from the `forecast` of it."""
    survey_bias: Bias = 0.0
    """The survey's relative bias."""
    first_f: Positive | None = None
    """The mean F that tuning to the forecast starts from."""
    year_cv: NotNegative = 0.0
    """The noise of a year effect on the survey or the forecast."""
    age_cv: NotNegative = 0.0
    """The noise of an age effect on it."""
    year_weight: NotNegative = 1.0
    """The two combine as (this x the year effect + the age effect) / (this + 1)."""
    pattern_years: Annotated[int, Field(ge=1)] = 1
    """The forecast's F at age is a mean over so many years."""

    @model_validator(mode="after")
    def _can_be_tuned(self) -> Self:
        if (self.tuning == "forecast") != (self.first_f is not None):
            raise InputError("give both tuning = 'forecast' and first_f, the mean F that it starts from, or neither.")
        if self.tuning == "forecast" and self.survey_bias:
            raise InputError("survey_bias does nothing with tuning = 'forecast'. Remove it.")
        return self
