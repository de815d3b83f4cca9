"""A fitted model applied to a data frame."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from fleetabm.choice.columns import Column, column
from fleetabm.choice.design import build_checked
from fleetabm.choice.layout import Layout
from fleetabm.choice.logit import Shares, shares
from fleetabm.choice.mixing import Mixing, Padded, normal_draws, simulate
from fleetabm.choice.reshape import repeat_rows
from fleetabm.choice.specification import Specification
from fleetabm.kernels import Floats, Integers


def as_long(
    data: pd.DataFrame, specification: Specification, outcome: bool, also: tuple[str, ...] = ()
) -> pd.DataFrame:
    """The data themselves, unless the model takes one row a case. `also` names more columns to carry along."""
    if not specification.one_row_per_case:
        return data
    choice, labels = specification.parsed.outcome, specification.alternatives
    needed = [*specification.variables, *also, *([choice] if outcome else [])]
    kept = data[list(dict.fromkeys(column(data, name).name for name in needed))]
    names = (specification.case, specification.alternative, choice)
    return repeat_rows(kept, labels, choice if outcome else None, labels, names)


class Prediction:
    """Results are in the layout's order. `columns` stands in for the data's own, to ask what a change would do."""

    def __init__(
        self, specification: Specification, params: Floats, layout: Layout, columns: Mapping[str, Column] | None = None
    ) -> None:
        self.specification, self.params, self.layout = specification, params, layout
        self.design = build_checked(specification, layout, columns or layout.columns(specification))
        self.mixing = Mixing(specification)
        with np.errstate(all="ignore"):
            self.common = self.design.utility(self.mixing.common(params))
        layout.require_finite(self.common, "Utility", "Some value there is too large.")

    def _shares(self) -> Shares:
        nest = self.specification.nest_of(self.layout.alternative.labels)[self.design.alternative]
        return shares(self.common, self.layout.starts, nest, self.specification.nest_slots, self.params)

    def people(self) -> Integers:
        """Who chooses only decides which draws are used, so data without the panel column can be predicted too."""
        panel = self.specification.panel
        return self.layout.people(panel if panel in self.layout.data.columns else None)

    def _simulate(self, people: Integers | None = None) -> Iterator[tuple[Padded, Floats, Floats, Floats]]:
        people = self.people() if people is None else people
        draws = normal_draws(self.specification, int(people.max()) + 1)
        return simulate(self.mixing, self.params, self.design, self.common, self.layout.starts, people, draws)

    def probabilities(self) -> Floats:
        if not self.specification.random:
            return self._shares().probabilities
        return np.concatenate([by_draw.mean(axis=2)[chunk.real] for chunk, _, by_draw, _ in self._simulate()])

    def probabilities_given_earlier(self, chosen: Integers) -> Floats:
        """Each draw counts by how well it explains the person's earlier cases."""
        people = self.layout.people(self.specification.panel)
        evidence = np.zeros((int(people.max()) + 1, self.specification.draws))
        parts = []
        for chunk, _, by_draw, _ in self._simulate(people):
            for case, probabilities, real in zip(chunk.cases, by_draw, chunk.real, strict=True):
                known = evidence[people[case]]
                parts.append(probabilities[real] @ np.exp(known - logsumexp(known)))
                known += np.log(
                    np.maximum(probabilities[chosen[case] - self.layout.starts[case]], np.finfo(float).tiny)
                )
        return np.concatenate(parts)

    def logsums(self, per_unit_of: str | None = None, people: Integers | None = None) -> Floats:
        """Each case's expected maximum utility, divided draw by draw by the coefficient `per_unit_of`, if any."""
        terms = self.specification.random_terms
        unit = 1.0 if per_unit_of is None else self.params[self.specification.positions[per_unit_of]]
        if not terms:
            return self._shares().logsum / unit
        return np.concatenate(
            [
                (logsums / (coefficients[:, terms.index(per_unit_of)] if per_unit_of in terms else unit)).mean(axis=1)
                for _, coefficients, _, logsums in self._simulate(people)
            ]
        )
