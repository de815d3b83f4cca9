"""Scaling catchability or recruitment until the model matches each cell of a table (TEMAS CAL-5 to 7)."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import NoConvergence, broyden1

from fleetabm.errors import InputError
from fleetabm.experiment.calibration.cells import gears_of, scaled, splitting_key
from fleetabm.experiment.calibration.observations import Series
from fleetabm.experiment.calibration.simulator import Changes, Simulator
from fleetabm.experiment.calibration.specification import Catchability, Recruitment
from fleetabm.experiment.calibration.stage import Inputs, Outcome, Stage, changed_numbers
from fleetabm.experiment.calibration.tables import aged_stocks
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import require_known
from fleetabm.scenario.settings import numbers_at

# A target that no factor can reach would otherwise send it to infinity.
_MOST_LOG_FACTOR = np.log(1e9)


class _Tuning(Stage):
    """One factor for each cell: the rows that agree in the columns `by`."""

    what: str

    def _aim(self, spec: Catchability | Recruitment, series: Series, by: list[str], measures: tuple[str, ...]) -> None:
        if series.measure not in measures:
            raise InputError(
                f"{self.what} is tuned to {' or '.join(measures)}, and '{series.name}' holds {series.measure}. "
                "Use kind = 'minimise' for those."
            )
        self._spec, self._series, frame = spec, series, series.rows.frame
        self._cell = frame.groupby(by, sort=False).ngroup().to_numpy() if by else np.zeros(len(frame), np.int64)
        self._cells: pd.DataFrame = frame[by].iloc[np.unique(self._cell, return_index=True)[1]]
        self._observed = np.bincount(self._cell, series.observed)
        if not by:
            # pandas gives no records for a frame with no columns.
            self._cells = self._cells.assign(whole=True)

    def _changes(self, scenario: Scenario, factors: Floats) -> Changes:
        raise NotImplementedError

    def _simulated(self, scenario: Scenario, changes: Changes, simulator: Simulator) -> Floats:
        return np.bincount(self._cell, simulator.simulated(scenario, changes, [self._series])[0]).astype(np.float64)

    def _worst(self, simulated: Floats) -> float:
        """The largest difference, as a share of the larger side."""
        larger = np.maximum(np.maximum(self._observed, simulated), 5e-324)
        return float((np.abs(self._observed - simulated) / larger).max())

    def run(self, scenario: Scenario, simulator: Simulator) -> Outcome:
        spec, series, observed = self._spec, self._series, self._observed
        first, free = self._simulated(scenario, {}, simulator), observed > 0
        series.rows.refuse(
            (free & (first == 0))[self._cell],
            f"the model has no {series.measure} here, and no factor on {self.what} can change that. Give it effort "
            "and fish there, or remove the row.",
        )
        best: list[Any] = [self._worst(first), {}]

        def gaps(logs: Floats) -> Floats:
            factors = np.where(first > 0, 0.0, 1.0)
            factors[free] = np.exp(np.clip(np.nan_to_num(logs), -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR))
            simulated = self._simulated(scenario, changes := self._changes(scenario, factors), simulator)
            if self._worst(simulated) < best[0]:
                best[:] = self._worst(simulated), changes
            return np.log(observed[free] / np.maximum(simulated[free], 1e-12 * observed[free]))

        # Broyden's first step is TEMAS's: multiply by observed / simulated. Repeating that step alone crawls where a
        # stock is depleted, and swings where recruitment is near collapse.
        with suppress(NoConvergence), np.errstate(all="ignore"):
            try:
                if free.any():
                    broyden1(gaps, np.zeros(free.sum()), alpha=1.0, f_tol=spec.tolerance, maxiter=spec.rounds)
                else:
                    gaps(np.zeros(0))
            except (ValueError, OverflowError) as error:
                # scipy raises these where a factor has stopped having any effect.
                if isinstance(error, InputError):
                    raise
        worst, changes = best
        by = " and ".join(name for name in self._cells if name != "whole")
        account = (
            f"{self.what.capitalize()} was tuned to {series.measure} in {series.rows.source}"
            f"{f', by {by}' if by else ', in total'}. The largest difference left is {worst:.2%}."
        )
        outcome = Outcome(changes, account, changed_numbers(scenario, changes, "tuned"), worst <= spec.tolerance)
        if not outcome.converged:
            outcome.cautions.append(
                f"It did not converge: {series.measure} still differ by up to {worst:.2%}. The stock or a rule may not "
                "allow so much. If the gap is small, raise rounds or tolerance, or use --deterministic."
            )
        if zeroed := int((~free & (first > 0)).sum()):
            outcome.cautions.append(f"{self.what.capitalize()} was set to 0 for {zeroed} cells observed to be 0.")
        return outcome

    def undone(self, scenario: Scenario, simulator: Simulator) -> str | None:
        worst = self._worst(self._simulated(scenario, {}, simulator))
        return f"{self._series.measure} now differ by up to {worst:.2%}" if worst > 2 * self._spec.tolerance else None


class CatchabilityTuning(_Tuning):
    what = "catchability"

    def __init__(self, spec: Catchability, inputs: Inputs) -> None:
        series, scenario = inputs.observations[spec.to], inputs.scenario
        rows, by = series.rows, spec.by
        if by is None:
            # As in TEMAS, one year's landings, or one age's F, set the catchability of all.
            by = [key for key in rows.keys if key not in ("year", "age")]
            apart = {"year": rows.frame, "age": rows.frame.groupby("stock") if "age" in rows.keys else None}
            by += [key for key in apart if key in rows.keys and np.max(apart[key][key].nunique()) > 1]
        require_known("by", f"column of {rows.source} called", by, rows.keys)
        self._aim(spec, series, [key for key in rows.keys if key in by], ("landings", "f", "mean_f"))
        remedy = "Sum over the rest with a key such as by = ['stock', 'year'], and give each its own stage."
        self._split = splitting_key(scenario, self._cells, remedy)
        unfished = np.array([not gears_of(scenario, cell) for cell in self._cells.to_dict("records")])
        cause = "no gear has a catchability for this row. Give the scenario one to start from, or remove the row."
        rows.refuse((unfished & (self._observed > 0))[self._cell], cause)

    def _changes(self, scenario: Scenario, factors: Floats) -> Changes:
        return scaled(scenario, self._cells, self._split, factors.tolist())


class RecruitmentTuning(_Tuning):
    what = "recruitment"

    def __init__(self, spec: Recruitment, inputs: Inputs) -> None:
        series, stocks = inputs.observations[spec.to], inputs.scenario.stocks
        if "stock" not in series.rows.keys and len(stocks) > 1:
            raise InputError(f"recruitment is tuned stock by stock. Give {series.rows.source} a column 'stock'.")
        self._aim(spec, series, [key for key in series.rows.keys if key == "stock"], ("landings", "biomass", "ssb"))
        self._stocks = list(self._cells.get("stock", stocks))
        series.rows.refuse(self._observed[self._cell] == 0, "its stock's total is 0, which no recruitment gives.")
        self._changes(inputs.scenario, np.ones(len(self._stocks)))

    def _changes(self, scenario: Scenario, factors: Floats) -> Changes:
        changes, data = dict[str, float](), scenario.as_data()
        for name, factor in zip(self._stocks, factors.tolist(), strict=True):
            if (stock := aged_stocks(scenario).get(name)) is None or stock.recruits is not None:
                raise InputError(f"stock '{name}' has no stock-recruit curve to tune. Leave its rows out.")
            keys = ["unfished_recruits"]
            if curve := stock.stock_recruit:
                # A hockey stick's p1 is its breakpoint.
                heights = ["p2"] if curve.curve == "hockey-stick" else ["p1", "max_recruits"]
                keys = [f"stock_recruit.{key}" for key in heights if getattr(curve, key) is not None]
            for key in keys:
                changes |= {path: value * factor for path, value in numbers_at(data, f"stocks.{name}.{key}").items()}
        return changes
