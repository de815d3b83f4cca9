"""The schema of what managers get to know: samples, reports, an assessment, and reference points."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.section import ByYear, NotNegative, Positive, Section, Share
from fleetabm.scenario.stocks.life_history import Age, RateAtAge

Bias = Annotated[float, Field(gt=-1)]
AgeRange = Annotated[list[Age], Field(min_length=2, max_length=2)]


class ReferencePoints(Section):
    """Tonnes of spawners on 1 January, and mean fishing mortalities."""

    blim: Positive | None = None
    bpa: Positive | None = None
    btrigger: Positive | None = None
    bmsy: Positive | None = None
    fpa: Positive | None = None
    fmsy: Positive | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for name in ("bpa", "btrigger"):
            if self.blim and (above := getattr(self, name)) and above <= self.blim:
                raise InputError(f"{name} must lie above blim.")
        return self


class Sampling(Rule):
    """The errors in these fleets' numbers at age, of one stock or of all (MGT-1)."""

    kind: Literal["sampling"]
    stock: str | None = None
    landings_cv: NotNegative = 0.0
    landings_bias: Bias = 0.0
    discards_cv: NotNegative = 0.0
    discards_bias: Bias = 0.0
    discards_seen: bool = True


class Misreporting(Rule):
    """Landings that go unreported (MGT-2), or `shares[true][reported]` of them under a wrong name (MGT-3)."""

    kind: Literal["misreporting"]
    of: Literal["amount", "stock", "area", "rigging", "period"]
    stock: str | None = None
    tonnes: ByYear | None = None
    share: Annotated[float, Field(ge=0, lt=1)] | None = None
    shares: dict[str, dict[str, Share]] | None = None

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
    """A yearly VPA and forecast of one stock (MGT-4 to 8). One in a regime takes the place of one that all share."""

    kind: Literal["assessment"]
    stock: str
    lag: Annotated[int, Field(ge=1, le=10)] = 2
    natural_mortality: RateAtAge | None = None
    mean_f_ages: AgeRange | None = None
    mean_f_weighted: bool = False
    oldest_f_ages: AgeRange | None = None
    tuning: Literal["survey", "forecast"] = "survey"
    survey_bias: Bias = 0.0
    first_f: Positive | None = None
    year_cv: NotNegative = 0.0
    age_cv: NotNegative = 0.0
    year_weight: NotNegative = 1.0
    pattern_years: Annotated[int, Field(ge=1)] = 1

    @model_validator(mode="after")
    def _can_be_tuned(self) -> Self:
        if (self.tuning == "forecast") != (self.first_f is not None):
            raise InputError("give both tuning = 'forecast' and first_f, the mean F that it starts from, or neither.")
        if self.tuning == "forecast" and self.survey_bias:
            raise InputError("survey_bias does nothing with tuning = 'forecast'. Remove it.")
        return self
