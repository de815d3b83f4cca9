"""All that defines a model apart from its parameter values, and the names and order of those parameters."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from fleetabm.choice.factors import Factor
from fleetabm.choice.formula import Formula, Term, parse
from fleetabm.choice.problems import ChoiceDataError, FormulaError
from fleetabm.errors import InputError, listing, suggestion
from fleetabm.kernels import Integers

Family = Literal["conditional", "multinomial", "nested", "mixed"]
# The sign of a coefficient that is the exponential of a normal variable; 0 for one that is itself normal.
DISTRIBUTIONS = {"normal": 0, "lognormal": 1, "negative_lognormal": -1}
# Data with this column are a sample of the alternatives, and the column is added to utility.
SAMPLING_CORRECTION = "sampling_correction"


class Regressor(NamedTuple):
    """A product of one column from each of some factors, given as (text of the factor, position of the column)."""

    name: str
    pieces: tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Specification:
    """Plain data, saved as it stands, so its fields are the keys of a model's file.

    Parameters run: constants, generic, chooser, slopes, then nests or spreads.
    """

    family: Family
    formula: str
    case: str
    alternative: str
    available: str | None = None
    offset: str | None = None
    one_row_per_case: bool = False
    nests: dict[str, list[str]] = field(default_factory=dict)
    shared_nest_parameter: bool = False
    random: dict[str, str] = field(default_factory=dict)
    panel: str | None = None
    draws: int = 0
    # Learnt from the estimation data.
    alternatives: list[str] = field(default_factory=list)
    base: str = ""
    text_columns: list[str] = field(default_factory=list)
    levels: dict[str, list[str]] = field(default_factory=dict)
    transforms: dict[str, list[float]] = field(default_factory=dict)
    # Random terms whose draws change sign, so that every spread is reported as positive.
    mirrored: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not isinstance(self.formula, str):
            kind = type(self.formula).__name__
            raise FormulaError(f"The formula comes first, as text such as 'chosen ~ price', not as a {kind}.")

    @property
    def parsed(self) -> Formula:
        return parse(self.formula, self.family == "multinomial")

    @cached_property
    def variables(self) -> list[str]:
        """The columns that utility is computed from, apart from the alternative's own name."""
        names = [*self.parsed.variables, *([self.offset] if self.offset else [])]
        return [name for name in dict.fromkeys(names) if name != self.alternative]

    def _choices(self, factor: Factor, drop_first: bool) -> list[tuple[str, int]]:
        if factor.text in self.levels:
            mark = "T." if drop_first else ""
            levels = list(enumerate(self.levels[factor.text]))
            if len(levels) == 1 and drop_first:
                raise FormulaError(f"The category '{factor.text}' is always '{levels[0][1]}', so it explains nothing.")
            return [(f"{factor.text}[{mark}{level}]", position) for position, level in levels[drop_first:]]
        if factor.width:
            return [(f"{factor.text}[{position + 1}]", position) for position in range(factor.width)]
        return [(factor.text, 0)]

    def _regressors(self, terms: list[Term], constant: bool) -> list[Regressor]:
        """R's rule: a category loses its first level where the rest of the term is in the model by itself."""
        present: set[frozenset[Factor]] = {frozenset(term) for term in terms} | ({frozenset()} if constant else set())
        regressors = []
        for term in terms:
            choices = [self._choices(factor, frozenset(term) - {factor} in present) for factor in term]
            for picked in product(*choices):
                pieces = tuple((factor.text, position) for factor, (_, position) in zip(term, picked, strict=True))
                regressors.append(Regressor(":".join(name for name, _ in picked), pieces))
            if len(term) == 1 and term[0].text in self.levels:
                present.add(frozenset())
        return regressors

    @cached_property
    def generic(self) -> list[Regressor]:
        return self._regressors(self.parsed.generic, constant=True)

    @cached_property
    def chooser(self) -> list[Regressor]:
        """Regressors with a coefficient for each alternative but the base. The constants come first."""
        constants = [Regressor("asc", ())] if self.parsed.constants else []
        return constants + self._regressors(self.parsed.chooser, self.parsed.constants)

    @cached_property
    def specific(self) -> list[Regressor]:
        return self.chooser + self._regressors(self.parsed.slopes, constant=True)

    @property
    def first_generic(self) -> int:
        return (len(self.alternatives) - 1) * self.parsed.constants

    @cached_property
    def _specific_names(self) -> list[dict[str, str]]:
        return [
            {
                each: f"{regressor.name}_{each}"
                for each in self.alternatives
                if each != self.base or position >= len(self.chooser)
            }
            for position, regressor in enumerate(self.specific)
        ]

    @cached_property
    def coefficients(self) -> list[str]:
        names = [name for by_alternative in self._specific_names for name in by_alternative.values()]
        return names[: self.first_generic] + [each.name for each in self.generic] + names[self.first_generic :]

    @cached_property
    def nest_parameters(self) -> dict[str, str]:
        """The parameter of each nest of two or more."""
        return {
            nest: "lambda" if self.shared_nest_parameter else f"lambda_{nest}"
            for nest, members in self.nests.items()
            if len(members) > 1
        }

    @cached_property
    def random_terms(self) -> list[str]:
        return [name for name in self.coefficients if name in self.random]

    @cached_property
    def names(self) -> list[str]:
        extra = [*dict.fromkeys(self.nest_parameters.values()), *(f"sd_{name}" for name in self.random_terms)]
        return self.coefficients + extra

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def nest_slots(self) -> Integers:
        """The position of each nest's parameter, then -1 for the alternatives that stand alone."""
        return np.array([*(self.positions[name] for name in self.nest_parameters.values()), -1], dtype=np.int64)

    def nest_of(self, alternatives: Sequence[str]) -> Integers:
        """Each alternative's nest. Those that stand alone share the last: with a parameter of 1 that is the same."""
        nests = {each: number for number, nest in enumerate(self.nest_parameters) for each in self.nests[nest]}
        return np.array([nests.get(each, len(self.nest_parameters)) for each in alternatives], dtype=np.int64)

    def slots(self, alternatives: Sequence[str]) -> Integers:
        """(alternatives, specific regressors): the position of the coefficient, or -1 for none."""
        known = set(self.alternatives)
        if (self.specific or self.nests) and (new := [each for each in alternatives if each not in known]):
            raise ChoiceDataError(
                f"The model has no {'nest' if self.nests else 'constant or slope'} for {listing(new)}: it was fitted "
                f"to {listing(self.alternatives)}. Leave the new alternatives out, or fit a model that covers them."
            )
        table = [
            [self.positions.get(names.get(each, ""), -1) for names in self._specific_names] for each in alternatives
        ]
        return np.array(table, dtype=np.int64).reshape(len(alternatives), len(self.specific))

    def check(self) -> None:
        """Refuse settings that do not fit together, whether a user passed them or a file holds them."""
        members = [each for nest in self.nests.values() for each in nest]
        for each in [self.base, *members]:
            if each not in self.alternatives:
                raise InputError(
                    f"'{each}' is not an available alternative in column '{self.alternative}'. "
                    + suggestion(each, self.alternatives)
                )
        if twice := [each for each, count in Counter(members).items() if count > 1]:
            raise InputError(f"The nests list {listing(twice)} more than once. An alternative belongs to one nest.")
        if (self.family == "nested") != bool(self.nest_parameters):
            raise InputError("A nested logit, and only a nested logit, has a nest of two or more alternatives.")
        if (self.family == "mixed") != bool(self.random and self.draws > 1):
            raise InputError("A mixed logit, and only a mixed logit, has a random coefficient and two or more draws.")
        for name, distribution in self.random.items():
            if name not in self.coefficients:
                raise InputError(
                    f"random= names '{name}', which is no coefficient. {suggestion(name, self.coefficients)}"
                )
            if distribution not in DISTRIBUTIONS:
                raise InputError(
                    f"'{name}' cannot have the distribution '{distribution}'. Choose from {listing(DISTRIBUTIONS)}."
                )
        if twice := [name for name, count in Counter(self.names).items() if count > 1]:
            raise FormulaError(f"Two parameters would be named {listing(twice)}. Drop a term or rename a column.")
