"""What a replicate draws before it starts. A draw's address is the seed, the replicate and the key."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, cycle, product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fleetabm.choice import FittedModel
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.randomness import Streams, key, normal, uniform
from fleetabm.scenario.places import Place, dotted, replaced, walk
from fleetabm.scenario.settings import values_at
from fleetabm.scenario.uncertainty import Parameter

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario

# The least and the greatest that `uniform` can give: 8.2 standard deviations out, for a normal.
_EXTREMES = (2.0**-53, 1 - 2.0**-53)
_ATTEMPTS = 1000
Changes = dict[Place, Any]


class Draw(NamedTuple):
    """A row of the table `draws`. Only a fitted model has terms."""

    key: str
    term: str | None
    value: float


@dataclass
class _Uncertain:
    """An item of `uncertainty.parameters`, and the stated value of each number that its key stands for."""

    source: str
    parameter: Parameter
    numbers: dict[Place, float]

    @cached_property
    def addresses(self) -> list[str]:
        """One for each random number that it takes."""
        return list(map(dotted, self.numbers)) if self.parameter.independent else [self.parameter.key]

    @property
    def extremes(self) -> list[tuple[float, ...]]:
        """Chances for `at`: all low, all high and, where neighbours are drawn apart, low and high by turns."""
        low, high = _EXTREMES
        return [(low,), (high,), *([(low, high), (high, low)] if len(self.addresses) > 1 else [])]

    def at(self, chances: Iterable[float]) -> tuple[Changes, list[Draw]]:
        """The values at these quantiles, which repeat if there are too few."""
        changes, draws, parameter = {}, {}, self.parameter
        for (place, stated), chance in zip(self.numbers.items(), cycle(chances)):
            try:
                value = parameter.quantile(chance, 1.0 if parameter.multiply else stated)
            except InputError as error:
                raise InputError(f"{self.source}: for '{dotted(place)}', {error}") from None
            changes[place] = value * stated if parameter.multiply else value
            draws[parameter.key if parameter.multiply and not parameter.independent else dotted(place)] = value
        return changes, [Draw(name, None, value) for name, value in draws.items()]

    def draw(self, streams: Streams) -> tuple[Changes, list[Draw]]:
        return self.at(uniform(streams("parameter", address), 0, 0, 0) for address in self.addresses)


@dataclass
class _Fitted:
    """One fit, and every decision that uses it."""

    model: FittedModel
    places: list[Place]

    @cached_property
    def _root(self) -> Floats:
        """The symmetric root of the correlations, times the errors. Unlike Cholesky's, a singular matrix has one."""
        terms = self.model.params.index
        covariance = self.model.covariance.loc[terms, terms].to_numpy()
        errors = np.sqrt(np.diag(covariance))
        scale = np.where(errors > 0, errors, 1.0)
        values, vectors = np.linalg.eigh(np.nan_to_num(covariance / np.outer(scale, scale), nan=-1.0))
        if not np.isfinite(covariance).all() or values.min() < -1e-6:
            raise self._refusal("its covariance is not positive semi-definite")
        return errors[:, None] * ((vectors * np.sqrt(values.clip(0))) @ vectors.T)

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"{dotted(self.places[0])}: coefficients cannot be drawn, since {cause}. Fit it again, or set "
            "uncertainty.coefficients = false."
        )

    def draw(self, streams: Streams) -> tuple[Changes, list[Draw]]:
        model, stream = self.model, streams("coefficients", dotted(min(self.places)))
        terms = model.params.index
        # The weight of the riggings' log-sum is a nest parameter too, though a plain logit holds it.
        positive = model._nest_parameters + ["rigging_logsum"] * int(model.params.get("rigging_logsum", 0) > 0)
        for attempt in range(_ATTEMPTS):
            normals = np.array([normal(stream, key(term), attempt) for term in terms])
            params = model.params + (self._root * normals).sum(axis=1)
            if (params[positive] > 0).all():
                break
        else:
            raise self._refusal("its nest parameters are hardly ever all above 0")
        # A spread's sign says nothing: either gives the same distribution of tastes.
        params = params.mask(terms.isin([f"sd_{term}" for term in model.random_terms]), params.abs())
        draws = [Draw(dotted(place), term, value) for place in self.places for term, value in params.items()]
        return dict.fromkeys(self.places, model._with_params(params)), draws


class Draws:
    """All that a scenario's replicates draw. It is false if they draw nothing."""

    def __init__(self, scenario: "Scenario") -> None:
        self._seed, self._uncertain = scenario.seed, list(_uncertain(scenario))
        wanted = scenario.uncertainty.coefficients
        self._fitted = _fitted(scenario) if (scenario.replicates > 1 if wanted is None else wanted) else []

    def __bool__(self) -> bool:
        return bool(self._uncertain or self._fitted)

    @property
    def has_coefficients(self) -> bool:
        return bool(self._fitted)

    def check_ranges(self, scenario: "Scenario") -> None:
        """Try each distribution's ends, and those of keys side by side, such as l50 and l75, against each other."""
        pairs = [pair for pair in combinations(self._uncertain, 2) if _sections(pair[0]) & _sections(pair[1])]
        for group in [*((each,) for each in self._uncertain), *pairs]:
            for chances in product(*(each.extremes for each in group)):
                changes, _ = _joined([each.at(some) for each, some in zip(group, chances, strict=True)])
                try:
                    replaced(scenario, changes, check_cells=True)
                except InputError as error:
                    sources = " and ".join(f"{each.source} ('{each.parameter.key}')" for each in group)
                    raise InputError(
                        f"{sources} can draw a value that is not allowed. Bound the draws with low and high. "
                        f"The fault would be in {str(error).splitlines()[0]}"
                    ) from None

    def of(self, replicate: int) -> tuple[Changes, list[Draw]]:
        streams = Streams(self._seed, replicate)
        return _joined(
            [*(each.draw(streams) for each in self._uncertain), *(fit.draw(streams) for fit in self._fitted)]
        )


def _joined(parts: Sequence[tuple[Changes, list[Draw]]]) -> tuple[Changes, list[Draw]]:
    changes = {place: value for some, _ in parts for place, value in some.items()}
    return changes, [draw for _, draws in parts for draw in draws]


def _sections(uncertain: _Uncertain) -> set[Place]:
    return {place[:-1] for place in uncertain.numbers}


def _uncertain(scenario: "Scenario") -> Iterator[_Uncertain]:
    taken: dict[Place, str] = {}
    for number, parameter in enumerate(scenario.uncertainty.parameters):
        source = f"uncertainty.parameters.{number}"
        try:
            numbers = values_at(scenario.as_data(), parameter.key)
        except InputError as error:
            raise InputError(f"{source}.key: {error}") from None
        for place, value in numbers.items():
            if place[0] == "uncertainty" or not isinstance(value, float):
                raise InputError(f"{source}.key: '{dotted(place)}' is no number that can vary smoothly. Name one.")
            if taken.setdefault(place, source) != source:
                raise InputError(f"{source}: {taken[place]} already draws '{dotted(place)}'. Keep one.")
        if not numbers or (parameter.multiply and not any(numbers.values())):
            raise InputError(f"{source}.key: '{parameter.key}' is empty or 0, so no draw changes it. Give it a value.")
        yield _Uncertain(source, parameter, numbers)


def _fitted(scenario: "Scenario") -> list[_Fitted]:
    # Fleets that name one file each load their own copy, so fits are told apart by their numbers.
    fits: dict[tuple[Any, ...], _Fitted] = {}
    for place, model in walk(scenario):
        if isinstance(model, FittedModel) and model.covariance.to_numpy().any():
            alike = (model.formula, *model.params.items(), model.covariance.to_numpy().tobytes())
            fits.setdefault(alike, _Fitted(model, [])).places.append(place)
    return list(fits.values())
