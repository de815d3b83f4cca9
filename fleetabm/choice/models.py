"""The four families of logit model."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from fleetabm.choice import identification
from fleetabm.choice.columns import label
from fleetabm.choice.estimator import Estimator
from fleetabm.choice.layout import name_cases
from fleetabm.choice.likelihood import Likelihood
from fleetabm.choice.logit import LogitLikelihood
from fleetabm.choice.mixed_likelihood import MixedLikelihood
from fleetabm.choice.mixing import Mixing, normal_draws
from fleetabm.choice.newton import Search, maximise
from fleetabm.choice.problems import ChoiceDataError, IdentificationError
from fleetabm.choice.specification import Specification
from fleetabm.errors import InputError, listing
from fleetabm.kernels import Floats, Integers

# Beyond these, a nest parameter that is still moving is on its way to zero or infinity.
LEAST_NEST_PARAMETER, GREATEST_NEST_PARAMETER = 1e-3, 1e3


class ConditionalLogit(Estimator):
    """A logit on traits of the alternatives, traits of the chooser, or both."""

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        *,
        case: str,
        alternative: str,
        available: str | None = None,
        weights: str | None = None,
        offset: str | None = None,
        fixed: Mapping[str, float] | None = None,
        base: Hashable | None = None,
    ) -> Self:
        """Set up the model on long data: a row for each case and alternative, in any order.

        The formula is "chosen ~ generic terms | traits of the chooser | terms with a slope for each alternative". A
        formula of one part has no constants; a second part brings them in, unless it holds a 0.

        `case`, `alternative`, `available` (1 or 0), `weights` (one a case) and `offset` (added to utility) name
        columns. `fixed` holds parameters at given values. `base` is the alternative with no constant, by default the
        first in sorted order.
        """
        specification = Specification("conditional", formula, case, alternative, available=available, offset=offset)
        return cls(specification, data, weights, fixed, base)


class MultinomialLogit(Estimator):
    """A logit on traits of the chooser alone. With two alternatives it is the binary logit."""

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        *,
        case: str | None = None,
        alternative: str | None = None,
        available: str | None = None,
        weights: str | None = None,
        offset: str | None = None,
        fixed: Mapping[str, float] | None = None,
        base: Hashable | None = None,
    ) -> Self:
        """Set up "mode ~ income" on one row a case or, given `case` and `alternative`, "chosen ~ income" on long data.

        There are constants unless the formula holds a 0. The options are those of `ConditionalLogit`.
        """
        wide = case is None and alternative is None
        if (case is None) != (alternative is None):
            raise InputError("Give both case= and alternative= for long data, or neither for one row a case.")
        if wide and (available or offset):
            raise InputError("available= and offset= differ by alternative, so they need long data. See wide_to_long.")
        case, alternative = case or "(row)", alternative or "(alternative)"
        specification = Specification(
            "multinomial", formula, case, alternative, available=available, offset=offset, one_row_per_case=wide
        )
        return cls(specification, data, weights, fixed, base)


class NestedLogit(Estimator):
    """A logit in which alternatives of one nest are closer substitutes, in the form that maximises utility."""

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        *,
        case: str,
        alternative: str,
        nests: Mapping[str, Iterable[Hashable]],
        shared_nest_parameter: bool = False,
        available: str | None = None,
        weights: str | None = None,
        offset: str | None = None,
        fixed: Mapping[str, float] | None = None,
        base: Hashable | None = None,
    ) -> Self:
        """`nests` maps a name to its alternatives. An alternative in no nest stands alone.

        Each nest of two or more has the parameter `lambda_<name>`, or all share `lambda`. Hold one with `fixed`. The
        other options are those of `ConditionalLogit`.
        """
        if not isinstance(nests, Mapping) or any(
            isinstance(members, str) or not isinstance(members, Iterable) for members in nests.values()
        ):
            raise InputError("nests= maps each nest's name to a list, such as {'shore': ['beach', 'pier']}.")
        specification = Specification(
            "nested",
            formula,
            case,
            alternative,
            available=available,
            offset=offset,
            nests={label(name): [label(each) for each in members] for name, members in nests.items()},
            shared_nest_parameter=bool(shared_nest_parameter),
        )
        return cls(specification, data, weights, fixed, base)

    def _build_likelihood(self) -> Likelihood:
        specification, layout = self._specification, self._layout
        identification.check_nests(specification, layout, self._free)
        nest_of = specification.nest_of(layout.alternative.labels)
        return LogitLikelihood(
            self._design, layout.starts, self._chosen, self._weights, nest_of, specification.nest_slots
        )

    def _search(self, start: Mapping[str, float], maxiter: int) -> Search:
        plain, _ = self._fit_plain(self._fixed, maxiter)
        params = self._filled(np.where(self._is_coefficient, plain.params, 1.0), start)
        return maximise(self._likelihood, params, self._free, ~self._is_coefficient, maxiter)

    def _require_maximum(self, search: Search) -> None:
        for position in np.flatnonzero(self._free & ~self._is_coefficient):
            name, value, step = self._specification.names[position], search.params[position], search.step[position]
            outward = step < -1e-3 * value if value < 0.9 else step > 1e-3 * value and value > 2
            extreme = not LEAST_NEST_PARAMETER < value < GREATEST_NEST_PARAMETER
            if search.drifting and (extreme or (search.converged and outward)):
                raise IdentificationError(
                    f"The nest parameter '{name}' runs off towards {'zero' if value < 1 else 'infinity'} (it reached "
                    f"{value:.3g}), so the likelihood has no maximum in (0, 1]. Change the nests, or fix the parameter."
                )
        super()._require_maximum(search)
        identification.check_nest_range(self._specification, search.params)


class MixedLogit(Estimator):
    """A logit whose coefficients vary between people, fitted by maximum simulated likelihood on Halton draws."""

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        *,
        case: str,
        alternative: str,
        random: Mapping[str, str],
        panel: str | None = None,
        draws: int = 500,
        available: str | None = None,
        weights: str | None = None,
        offset: str | None = None,
        fixed: Mapping[str, float] | None = None,
        base: Hashable | None = None,
    ) -> Self:
        """`random` maps coefficients to "normal", "lognormal" or "negative_lognormal". They are independent.

        The parameters `<name>` and `sd_<name>` are the mean and standard deviation of the coefficient or, for a
        lognormal, of the logarithm of its size. The cases of one value of the column `panel` share their coefficients.
        The other options are those of `ConditionalLogit`.
        """
        if not isinstance(random, Mapping):
            raise InputError("random= maps coefficients to distributions, such as {'price': 'normal'}.")
        if not isinstance(draws, int | np.integer):
            raise InputError(f"draws= must be a whole number, not {draws!r}.")
        specification = Specification(
            "mixed",
            formula,
            case,
            alternative,
            available=available,
            offset=offset,
            random=dict(random),
            panel=panel,
            draws=int(draws),
        )
        return cls(specification, data, weights, fixed, base)

    def _by_person(self, by_case: np.ndarray, name: str | None) -> np.ndarray:
        first = by_case[np.unique(self._people, return_index=True)[1]]
        if (varies := by_case != first[self._people]).any():
            raise ChoiceDataError(
                f"Column '{name}' must be the same in all cases of one '{self._specification.panel}', but changes in "
                f"{name_cases(self._layout.cases[varies])}."
            )
        return first

    def _build_likelihood(self) -> Likelihood:
        specification = self._specification
        if negative := [name for name in specification.random if self._fixed.get(f"sd_{name}", 0) < 0]:
            raise InputError(f"The standard deviation of {listing(negative)} cannot be fixed below zero.")
        self._people = self._layout.people(specification.panel)
        if not self._people.any():
            raise IdentificationError(
                f"'{specification.panel or specification.case}' has one value, so tastes cannot vary."
            )
        return self._with_draws(normal_draws(specification, int(self._people.max()) + 1))

    def _with_draws(self, draws: Floats) -> Likelihood:
        weights, mixing = self._by_person(self._weights, self._weight_column), Mixing(self._specification)
        return MixedLikelihood(self._design, self._layout.starts, self._chosen, weights, self._people, mixing, draws)

    def _clusters(self, groups: str) -> Integers:
        return self._by_person(self._groups(groups), groups)

    def _mirror(self, terms: list[str]) -> None:
        if terms != self._specification.mirrored:
            self._specification = replace(self._specification, mirrored=terms)
            self._likelihood = self._build_likelihood()

    def _start(self, start: Mapping[str, float], maxiter: int) -> Floats:
        plain, spread = self._fit_plain(self._fixed, maxiter)
        mixing, params = Mixing(self._specification), plain.params.copy()
        for name, mean, sd, sign in zip(
            self._specification.random_terms, mixing.means, mixing.spreads, mixing.signs, strict=True
        ):
            if not spread[mean]:
                raise IdentificationError(f"'{name}' is constant within every case, so it cannot be random.")
            # In units of the regressor, so that rescaling a column does not change the path of the search.
            params[sd] = 0.5 if sign else 0.5 / spread[mean]
            if sign:
                params[mean] = np.log(max(sign * params[mean], 0.05 / spread[mean]))
        return self._filled(params, start)

    def _search(self, start: Mapping[str, float], maxiter: int) -> Search:
        self._mirror([])
        spreads, unbounded = ~self._is_coefficient, np.zeros(len(self._free), dtype=bool)
        search = maximise(self._likelihood, self._start(start, maxiter), self._free, unbounded, maxiter)
        # With finite draws each sign of a spread has its own maximum. The convention is the positive one.
        if (search.params[spreads] < 0).any() and search.converged:
            flipped = np.where(spreads, np.abs(search.params), search.params)
            again = maximise(self._likelihood, flipped, self._free, unbounded, maxiter)
            search = again._replace(iterations=search.iterations + again.iterations) if again.converged else search
        # A spread near zero may have no positive maximum. Changing the sign of its draws too leaves the fit as it is.
        if (negative := search.params[spreads] < 0).any():
            self._mirror([self._specification.random_terms[each] for each in np.flatnonzero(negative)])
            params = np.where(spreads, np.abs(search.params), search.params)
            search = search._replace(params=params, derivatives=self._likelihood(params))
        return search

    def _require_maximum(self, search: Search) -> None:
        mixing = Mixing(self._specification)
        for k in mixing.lognormal:
            # Near zero each Newton step lowers the logarithm by about 1 while the likelihood no longer changes.
            if search.converged and search.step[mixing.means[k]] < -0.1:
                name = self._specification.random_terms[k]
                raise IdentificationError(
                    f"The {self._specification.random[name]} coefficient of '{name}' runs off towards zero, since the "
                    f"data favour the other sign. Try '{'negative_lognormal' if mixing.signs[k] > 0 else 'lognormal'}'."
                )
        super()._require_maximum(search)
        if len(self._likelihood.weights) == len(self._weights):  # one case a person
            self._require_more_than_noise(search.params)

    def _require_more_than_noise(self, params: Floats) -> None:
        """Draws that differ between cases can make a parameter look identified, so ask again with one set for all."""
        cases, draws = len(self._weights), normal_draws(self._specification, 1)
        scores = np.empty((cases, len(params)))
        self._with_draws(np.broadcast_to(draws, (cases, *draws.shape[1:])))(params, scores)
        if flat := identification.flat_parameters(-scores.T @ scores, self._specification.names, self._free):
            raise IdentificationError(
                f"{listing(flat[::-1])} are not identified: only the noise of the simulation tells their values apart. "
                "Make fewer coefficients random, add a term that varies between cases, or give panel=."
            )
