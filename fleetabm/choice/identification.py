"""Reasons why a likelihood has no single maximum, each traced to the terms that cause it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from fleetabm.choice.design import Design
from fleetabm.choice.layout import Layout
from fleetabm.choice.newton import unit_diagonal
from fleetabm.choice.problems import ChoiceDataError, IdentificationError, NestParameterWarning, SeparationError, warn
from fleetabm.choice.specification import Specification
from fleetabm.errors import listing
from fleetabm.kernels import Floats, Integers, in_threads, kernel

# An eigenvalue of a matrix with a unit diagonal that is no more than rounding error summed over many rows.
SINGULAR = 1e-11


@kernel
def _subtract_chosen(
    start: int, stop: int, generic: Floats, starts: Integers, chosen: Integers, signs: Integers
) -> None:
    """x[k, j] -= x[k, chosen row of j's case], in place. signs (regressors, 2) counts results below and above zero.

    generic is (regressors, rows). A difference within rounding error of the values themselves counts as zero.
    """
    for k in range(start, stop):
        below, above = 0, 0
        for case in range(len(chosen)):
            own = generic[k, chosen[case]]
            noise = 1e-14 * abs(own)
            values = generic[k, starts[case] : starts[case + 1]]
            for j in range(len(values)):
                values[j] -= own
                below += values[j] < -noise
                above += values[j] > noise
        signs[k, 0], signs[k, 1] = below, above


def _separation(names: list[str], where: str) -> SeparationError:
    subject = f"{listing(names)} together rule" if len(names) > 1 else f"{listing(names)} rules"
    return SeparationError(
        f"Separation: {subject} out some alternatives without a single exception (in {where}), so the likelihood "
        "rises without end and no estimate exists. Drop or fix the term, or mark those alternatives as unavailable."
    )


def centre_and_check(
    specification: Specification, layout: Layout, design: Design, chosen: Integers, free: NDArray[np.bool_]
) -> None:
    """Measure generic regressors from each case's chosen row, in place, and refuse what plainly cannot be estimated.

    Only differences within a case matter, and taking them first keeps a large common level from costing precision.
    """
    if layout.size == len(chosen):
        raise ChoiceDataError(
            f"Every case has a single alternative. The data need a row for each alternative of each "
            f"'{specification.case}', chosen or not."
        )
    signs = np.zeros((len(design.generic), 2), dtype=np.int64)
    in_threads(_subtract_chosen, len(signs), design.generic.size, design.generic, layout.starts, chosen, signs)
    for k, (regressor, counts) in enumerate(zip(specification.generic, signs, strict=True)):
        if not free[design.first_generic + k]:
            continue
        if not counts.any():
            raise IdentificationError(
                f"'{regressor.name}' is constant within every case, so it cannot explain a choice among the "
                "alternatives. Move it to the second part of the formula, or interact it with a term that varies."
            )
        if not counts.all():
            raise _separation([regressor.name], layout.where(design.generic[k] != 0))
    for regressor, values in zip(specification.chooser, design.specific, strict=False):
        if regressor.pieces and (varies := ~np.isclose(values, layout.spread(values[chosen]), 1e-12, 0)).any():
            raise ChoiceDataError(
                f"'{regressor.name}' stands among the traits of the chooser, but varies within {layout.where(varies)}. "
                "A trait of the alternatives belongs in the first or third part of a ConditionalLogit formula."
            )
    if specification.parsed.constants and free[: design.first_generic].all():
        counts = np.bincount(design.alternative[chosen], minlength=len(design.slots))
        if never := [layout.alternative.labels[each] for each in np.flatnonzero(counts == 0)]:
            raise SeparationError(
                f"Separation: no case chooses {listing(never)}, so the constants have no finite estimate. Leave "
                "those alternatives out, or drop the constants with a 0 in the second part of the formula."
            )


def check_nests(specification: Specification, layout: Layout, free: NDArray[np.bool_]) -> None:
    """A nest parameter needs a case with a choice inside the nest; and, to differ from scale, one between nests."""
    nest = specification.nest_of(layout.alternative.labels).astype(np.int32)[layout.alternative.codes]
    # Rows are sorted by nest, so it is enough to compare each with the one before.
    same_case = np.ones(layout.size - 1, dtype=bool)
    same_case[layout.starts[1:-1] - 1] = False
    same_nest = (nest[1:] == nest[:-1]) & (nest[1:] < len(specification.nest_parameters))
    informed = np.zeros(len(free), dtype=bool)
    informed[specification.nest_slots[np.flatnonzero(np.bincount(nest[1:][same_case & same_nest]))]] = True
    estimated = [
        name for name in specification.names[len(specification.coefficients) :] if free[specification.positions[name]]
    ]
    if idle := [name for name in estimated if not informed[specification.positions[name]]]:
        raise IdentificationError(
            f"The nest parameter {listing(idle)} is not identified: no case has two alternatives of its nest available."
        )
    if free.all() and not (same_case & ~same_nest).any():
        raise IdentificationError(
            f"The nest parameter {listing(estimated)} is not identified: each case's alternatives all lie in one nest, "
            "so it cannot be told from the scale of the coefficients."
        )


def check_nest_range(specification: Specification, params: Floats) -> None:
    values = {name: params[specification.positions[name]] for name in specification.nest_parameters.values()}
    if above := [f"{name} = {value:.4g}" for name, value in values.items() if value > 1]:
        warn(
            f"Nest parameter outside (0, 1]: {listing(above)}. The model then does not agree with utility maximisation "
            "at all values of the data, so its welfare figures are in doubt. Try other nests, or fix it at 1.",
            NestParameterWarning,
        )


def flat_parameters(hessian: Floats, names: list[str], free: NDArray[np.bool_]) -> list[str]:
    """The parameters that take part in a direction along which the likelihood does not curve down."""
    if not free.any():
        return []
    _, vectors = eigh(unit_diagonal(-hessian[np.ix_(free, free)])[0], subset_by_value=(-np.inf, SINGULAR))
    parts = np.sqrt(np.sum(vectors**2, axis=1))
    return [names[position] for position in np.flatnonzero(free)[parts > 1e-3 * parts.max()]]


def check_collinearity(hessian: Floats, names: list[str], free: NDArray[np.bool_]) -> None:
    """`hessian` is that of a plain logit at equal shares, so only the regressors can make it singular."""
    if not np.isfinite(hessian).all():
        huge = [name for name, value in zip(names, np.diag(hessian), strict=True) if not np.isfinite(value)]
        raise ChoiceDataError(f"The values of {listing(huge)} are too large to compute with. Rescale them.")
    if flat := flat_parameters(hessian, names, free):
        raise IdentificationError(
            f"{listing(flat)} are collinear: a combination of them is the same for all alternatives of every case. "
            "Drop one of them or, if they are only nearly so, centre them."
            if len(flat) > 1
            else f"{listing(flat)} is not identified: it never differs between the alternatives of a case."
        )


def check_separation(
    direction: Floats, spread: Floats, names: list[str], layout: Layout, design: Design, chosen: Integers
) -> None:
    """Raise if moving along `direction` lowers some rival's utility against the chosen one, and raises none.

    That proves there is no maximum. Under separation Newton's last step is such a direction, once the parts that are
    small beside each regressor's `spread` are cleared away.
    """
    sizes = np.abs(direction) * spread
    direction = np.where(sizes > 1e-5 * sizes.max(), direction, 0.0)
    design = replace(design, offset=None)
    # Nearly every fit is cleared by its first few cases.
    for cases in (min(200, len(chosen)), len(chosen)):
        rows, counts = slice(0, int(layout.starts[cases])), np.diff(layout.starts[: cases + 1])
        change = design.utility(direction, rows)
        change -= np.repeat(change[chosen[:cases]], counts)
        unsigned = replace(design, generic=np.abs(design.generic[:, rows]), specific=np.abs(design.specific[:, rows]))
        size = unsigned.utility(np.abs(direction), rows)
        noise = 1e-5 * (size + np.repeat(size[chosen[:cases]], counts))
        if (change > noise).any():
            return
    if (change < -noise).any():
        raise _separation([names[each] for each in np.flatnonzero(direction)], layout.where(change < -noise))
