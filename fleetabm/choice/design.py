"""The regressors of utility as arrays. Constants and slopes by alternative never become dummy columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice.columns import Column, Text, as_text, column, holds_text
from fleetabm.choice.factors import Factor, Scope
from fleetabm.choice.layout import Layout
from fleetabm.choice.problems import ChoiceDataError, FormulaError
from fleetabm.choice.specification import SAMPLING_CORRECTION, Specification
from fleetabm.errors import listing
from fleetabm.kernels import Floats, Integers, in_threads

EVERY_ROW = slice(None)


@dataclass(frozen=True)
class Design:
    """V[i] = offset[i] + sum_k b[first_generic + k] generic[k, i] + sum_m b[slots[alternative[i], m]] specific[m, i]"""

    generic: Floats
    specific: Floats
    slots: Integers
    alternative: Integers
    offset: Floats | None
    first_generic: int
    coefficients: int

    def utility(self, params: Floats, rows: slice = EVERY_ROW) -> Floats:
        utility = np.einsum("k,ki->i", params[self.first_generic :][: len(self.generic)], self.generic[:, rows])
        for slots, values in zip(self.slots.T, self.specific, strict=True):
            utility += np.where(slots < 0, 0.0, params[slots])[self.alternative[rows]] * values[rows]
        if self.offset is not None:
            utility += self.offset[rows]
        return utility

    def take(self, rows: Integers) -> "Design":
        return replace(
            self,
            generic=self.generic[:, rows],
            specific=self.specific[:, rows],
            alternative=self.alternative[rows],
            offset=None if self.offset is None else self.offset[rows],
        )

    def regressor(self, position: int) -> Floats:
        """What one coefficient multiplies, on every row."""
        if 0 <= position - self.first_generic < len(self.generic):
            return self.generic[position - self.first_generic]
        # Nothing matches if the coefficient's alternative is absent from these data.
        return np.sum(self.specific * (self.slots == position)[self.alternative].T, axis=0)

    def dense(self, rows: Integers) -> Floats:
        """What every coefficient multiplies on a few rows, as (*rows.shape, coefficients)."""
        flat = rows.ravel()
        # The spare last column takes what a slot of -1 writes.
        table = np.zeros((len(flat), self.coefficients + 1))
        table[:, self.first_generic : self.first_generic + len(self.generic)] = self.generic[:, flat].T
        np.put_along_axis(table, self.slots[self.alternative[flat]], self.specific[:, flat].T, axis=1)
        return table[:, :-1].reshape(*rows.shape, self.coefficients)


def _categories(factor: Factor, value: Any) -> Text:
    return value if isinstance(value, Text) else as_text(value, factor.text)


def _used(text: Text) -> list[str]:
    return [text.labels[code] for code in np.flatnonzero(np.bincount(text.codes[text.codes >= 0]))]


def learn(specification: Specification, layout: Layout, base: str | None) -> tuple[Specification, dict[str, Column]]:
    """Complete a specification from the estimation data. Also give the columns read on the way."""
    labels = layout.alternative.labels
    text_columns = [name for name in specification.parsed.variables if holds_text(column(layout.data, name))]
    specification = replace(
        specification, alternatives=labels, base=labels[0] if base is None else base, text_columns=text_columns
    )
    columns = layout.columns(specification)
    scope, levels = Scope(columns, dict(specification.transforms), learning=True), {}
    for factor in specification.parsed.factors:
        with np.errstate(all="ignore"):
            value = factor.compute(scope)
        if factor.categorical or isinstance(value, Text):
            levels[factor.text] = _used(_categories(factor, value))
            if not factor.categorical and factor.text != specification.alternative:
                _refuse_disguised_numbers(column(layout.data, factor.variables[0]), levels[factor.text])
    return replace(specification, levels=levels, transforms=scope.constants), columns


def _refuse_disguised_numbers(values: pd.Series, levels: list[str]) -> None:
    """One stray word or a decimal comma makes a whole column text, which would pass as hundreds of categories."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return
    numeric = pd.Series(levels, dtype=object).str.fullmatch(r"[-+$€£]?[\d.,:/ -]*\d([eE][-+]?\d+)?%?").to_numpy(bool)
    if numeric.mean() >= 0.5:
        words = f", among them {listing(np.array(levels)[~numeric], 3)}" if not numeric.all() else ""
        raise FormulaError(
            f"Column '{values.name}' looks like numbers or dates but is not stored as numbers{words}. Convert it with "
            f"pandas.to_numeric, or write C({values.name}) if its values are categories."
        )


def _factor_columns(specification: Specification, factor: Factor, scope: Scope) -> Any:
    """A factor's columns, to be indexed by position."""
    value = factor.compute(scope)
    if factor.text not in specification.levels:
        return value if factor.width else [value]
    text, levels = _categories(factor, value), specification.levels[factor.text]
    position = {level: number for number, level in enumerate(levels)}
    codes = np.array([*(position.get(each, -1) for each in text.labels), -1])[text.codes]
    if codes.min() < 0:
        new = [each for each in _used(text) if each not in position] or ["a missing value"]
        raise ChoiceDataError(f"'{factor.text}' holds {listing(new)}, but the model was fitted to {listing(levels)}.")
    return [codes == number for number in range(len(levels))]


def build(
    specification: Specification, columns: Mapping[str, Column], slots: Integers, alternative: Integers
) -> Design:
    """`alternative` gives each cell's row of `slots`, and the columns broadcast to its shape. Cells become rows."""
    scope, shape = Scope(columns, specification.transforms), alternative.shape

    regressors = specification.generic + specification.specific
    table = np.empty((len(regressors), *shape))

    def fill(start: int, stop: int) -> None:
        with np.errstate(all="ignore"):
            for row, regressor in zip(table[start:stop], regressors[start:stop], strict=True):
                pieces = [factors[text][position] for text, position in regressor.pieces] or [1.0]
                row[...] = pieces[0]
                for piece in pieces[1:]:
                    row *= piece

    with np.errstate(all="ignore"):
        factors = {each.text: _factor_columns(specification, each, scope) for each in specification.parsed.factors}
    in_threads(fill, len(table), table.size)
    flat, split = table.reshape(len(table), alternative.size), len(specification.generic)
    generic, specific = flat[:split], flat[split:]
    offset = None
    if specification.offset:
        values = columns[specification.offset]
        if isinstance(values, Text):
            raise ChoiceDataError(f"The offset '{specification.offset}' must hold numbers.")
        offset = np.broadcast_to(values, shape).ravel()
    count = len(specification.coefficients)
    return Design(generic, specific, slots, alternative.ravel(), offset, specification.first_generic, count)


def build_checked(specification: Specification, layout: Layout, columns: Mapping[str, Column]) -> Design:
    """The design of a data frame, with its sampling correction if it has one."""
    design = build(specification, columns, specification.slots(layout.alternative.labels), layout.alternative.codes)
    bare = {factor.text for factor in specification.parsed.factors if factor.bare}
    regressors = specification.generic + specification.specific
    for regressor, values in zip(regressors, [*design.generic, *design.specific], strict=True):
        if regressor.name not in bare:
            remedy = "Look for a logarithm of zero, a division by zero or a value beyond the range of a spline."
            layout.require_finite(values, f"The term '{regressor.name}'", remedy)
    if SAMPLING_CORRECTION not in layout.data.columns:
        return design
    if specification.family in ("nested", "mixed"):
        raise ChoiceDataError(
            f"The data are a sample of the alternatives (they have a column '{SAMPLING_CORRECTION}'), and the "
            f"correction for that does not hold in a {specification.family} logit. Use the full choice sets."
        )
    if specification.offset == SAMPLING_CORRECTION:
        raise ChoiceDataError(f"The column '{SAMPLING_CORRECTION}' is applied by itself. Do not name it as the offset.")
    correction = layout.numbers(SAMPLING_CORRECTION)
    return replace(design, offset=correction if design.offset is None else design.offset + correction)
