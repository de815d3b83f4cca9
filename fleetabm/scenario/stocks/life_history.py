"""The schema of a life history: what a biologist knows of a stock, whatever its size."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import NotNegative, Positive, Section, Share

# Normal noise is drawn again where it is not positive, so a wider spread would lift its mean well above 1.
_NormalCv = Annotated[float, Field(ge=0, le=0.5)]


class Growth(Section):
    """Length = linf (1 - exp(-k (age - t0))), and weight = condition x weight_a x length ^ weight_b."""

    linf: Positive
    """The length that fish tend to, in cm."""
    k: Positive
    """The rate of growth, a year."""
    t0: float = 0.0
    """The age at which length would be 0."""
    weight_a: Positive
    """The kilograms of a fish of 1 cm."""
    weight_b: Positive = 3.0
    """The exponent of length."""
    condition: Annotated[list[Positive], Field(min_length=12, max_length=12)] | None = None
    """A factor on weight for each month. Default: 1."""
    k_cv: _NormalCv = 0.0
    """Yearly normal noise that scales `k`."""
    condition_cv: _NormalCv = 0.0
    """Yearly normal noise. The mean of this draw and that of `k_cv` scales weight."""


class Ogive(Section):
    """A logistic curve. Give either `l50` and `l75`, or `a50` and `a75`."""

    l50: Positive | None = None
    """The length at 50%, in cm."""
    l75: Positive | None = None
    """The length at 75%."""
    a50: NotNegative | None = None
    """The age at 50%, in years."""
    a75: NotNegative | None = None
    """The age at 75%."""

    @property
    def by_length(self) -> bool:
        return self.l50 is not None

    @property
    def points(self) -> list[float]:
        return [point for point in (self.l50, self.l75, self.a50, self.a75) if point is not None]

    @model_validator(mode="after")
    def _one_rising_pair(self) -> Self:
        if set(self.model_dump(exclude_none=True)) not in ({"l50", "l75"}, {"a50", "a75"}):
            raise InputError("give either l50 and l75 (lengths) or a50 and a75 (ages).")
        if self.points[1] <= self.points[0]:
            raise InputError("the 75% point must lie above the 50% point.")
        return self


def _form(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<single>"


RateAtAge = Annotated[
    Annotated[NotNegative, Tag("<single>")] | Annotated[list[NotNegative], Tag("<list>")], Discriminator(_form)
]
PartAtAge = Annotated[Annotated[Share, Tag("<single>")] | Annotated[list[Share], Tag("<list>")], Discriminator(_form)]
ShareAtAge = Annotated[Annotated[Ogive, Tag("<single>")] | Annotated[list[Share], Tag("<list>")], Discriminator(_form)]
# Relative to a mean over some ages, a pattern of F may rise above 1.
PatternAtAge = Annotated[
    Annotated[Ogive, Tag("<single>")] | Annotated[list[NotNegative], Tag("<list>")], Discriminator(_form)
]
Steepness = Annotated[float, Field(gt=0.2, le=1)]
Age = Annotated[int, Field(ge=0, le=300)]
AgeRange = Annotated[list[Age], Field(min_length=2, max_length=2)]


class LifeHistory(Section):
    """What holds for a stock whatever its size. A list has a value for each age."""

    description: str = ""
    """Shown in the report."""
    illustrative: bool = False
    """The report warns that the values are no assessment's."""
    first_age: Age = 1
    """The age at which fish recruit."""
    last_age: Age
    """The oldest age."""
    plus_group: bool = True
    """Whether the last age holds all older fish. If not, they die after it."""
    natural_mortality: RateAtAge
    """A rate a year, without what the scenario's predators eat."""
    growth: Growth | None = None
    """Length and weight at age. Either this or `weight` is required."""
    weight: RateAtAge | None = None
    """Kilograms, in place of the weights that `growth` gives."""
    maturity: ShareAtAge
    """The share that is mature."""
    selectivity: ShareAtAge
    """The share that is open to fishing, where a gear or a rule has no selectivity of its own."""
    steepness: Steepness | None = None
    """Of a Beverton-Holt curve: the share of unfished recruits that a fifth of the unfished spawners make."""
    recruitment_cv: NotNegative = 0.0
    """Yearly lognormal noise on recruits, with a mean of 1."""
    recruit_month: Annotated[int, Field(ge=1, le=12)] | None = None
    """All recruits arrive on its first day. Age counts from 1 January. Default: 1."""
    current_f: NotNegative | None = None
    """The stock starts at the equilibrium of this fully selected F, in every area. Default: unfished."""
    f_before_spawning: PartAtAge = 0.0
    """The share of the year's F that comes before spawning."""
    m_before_spawning: PartAtAge = 0.0
    """The share of the year's M that comes before spawning."""

    @property
    def dies_before_spawning(self) -> bool:
        shares = (self.f_before_spawning, self.m_before_spawning)
        return any(any(each) if isinstance(each, list) else each for each in shares)

    @property
    def ages(self) -> range:
        return range(self.first_age, self.last_age + 1)

    def check_at_age(self, place: str, value: object) -> None:
        """Refuse a list or an ogive that does not suit this stock's ages and growth."""
        if isinstance(value, list) and len(value) != len(self.ages):
            raise InputError(
                f"{place} has {len(value)} values. Give {len(self.ages)}, for ages {self.first_age} to {self.last_age}."
            )
        if isinstance(value, Ogive) and value.by_length:
            if self.growth is None:
                raise InputError(f"{place} is by length, but the stock has no growth. Add growth, or use a50 and a75.")
            if value.points[0] > 2 * self.growth.linf:
                raise InputError(f"{place} has an l50 of over twice growth.linf. Give both in centimetres.")

    @model_validator(mode="after")
    def _fits_the_ages(self) -> Self:
        if self.last_age <= self.first_age:
            raise InputError("last_age must be above first_age.")
        if self.growth is None and self.weight is None:
            raise InputError("give growth, or weight: a list of kilograms at age.")
        if self.weight is not None and self.growth and (self.growth.condition or self.growth.condition_cv):
            raise InputError("growth's condition and condition_cv act on the weights that weight replaces. Remove one.")
        for name in (
            "natural_mortality",
            "weight",
            "maturity",
            "selectivity",
            "f_before_spawning",
            "m_before_spawning",
        ):
            self.check_at_age(name, getattr(self, name))
        return self
