"""Growth, ogives and stock-recruit curves by least squares, with the model's own formulas (TEMAS CAL-10)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.biology.at_age import length_at, ogive
from fleetabm.biology.curves import curve_of
from fleetabm.biology.recruit_noise import mean_factor
from fleetabm.errors import InputError
from fleetabm.experiment.calibration.search import Box, search
from fleetabm.experiment.calibration.simulator import Changes, Simulator
from fleetabm.experiment.calibration.specification import GrowthFit, OgiveFit, StockRecruitFit
from fleetabm.experiment.calibration.stage import Inputs, Outcome, Stage
from fleetabm.experiment.calibration.tables import Rows, aged_stocks
from fleetabm.kernels import Floats
from fleetabm.scenario.rules.on_stocks import has_origins
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import require_known
from fleetabm.scenario.settings import numbers_at
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.life_history import Growth
from fleetabm.scenario.stocks.recruitment import StockRecruit
from fleetabm.scenario.tables import Column, open_rows

_ROUNDS = 500
_UNITS = {"age": "years", "length": "cm", "weight": "kg", "share": "", "ssb": "t", "recruits": "thousands"}
# For each parameter: its lower bound, a start, and its upper bound.
_Try = Sequence[tuple[float, float, float]]


class _CurveFit(Stage):
    """The best of several starts, since these curves have false minima."""

    _key: str
    _names: tuple[str, ...]
    _tries: list[_Try]
    _remark = ""
    _cautions: tuple[str, ...] = ()

    def _read(self, table: Any, inputs: Inputs, columns: dict[str, Column], unique: tuple[str, ...] = ()) -> Rows:
        self._rows = Rows.read(open_rows(table, inputs.files), columns, unique)
        inputs.notes.extend(self._rows.notes)
        return self._rows

    def _take(self, points: pd.DataFrame, x: str, y: str) -> None:
        self._axes, self._x, self._y = (x, y), points[x].to_numpy(np.float64), points[y].to_numpy(np.float64)
        if len(set(self._x[self._y > 0])) < len(self._names) or not self._x.any():
            raise InputError(
                f"{self._rows.source} has too few points for {len(self._names)} parameters. Give {y} above 0 for at "
                f"least that many values of {x}."
            )

    def _curve(self, values: dict[str, float]) -> Floats:
        raise NotImplementedError

    def _changes(self, values: dict[str, float]) -> Changes:
        return {self._key: values}

    def _named(self, values: Floats) -> dict[str, float]:
        return dict(zip(self._names, values.tolist(), strict=True))

    def _residuals(self, values: Floats) -> Floats | InputError:
        try:
            return (self._y - self._curve(self._named(values))) / self._y.max()
        except InputError as error:
            return error

    def run(self, scenario: Scenario, simulator: Simulator) -> Outcome:
        fits = [
            search(lambda trials: [self._residuals(each) for each in trials], start, Box(low, high), _ROUNDS)
            for low, start, high in (np.transpose(each) for each in self._tries)
        ]
        found = min(fits, key=lambda fit: fit.sum_of_squares)
        keys, values, (x, y) = [f"{self._key}.{name}" for name in self._names], self._named(found.values), self._axes
        fitted = self._curve(values)
        deviation = np.sqrt(np.sum((self._y - fitted) ** 2) / (len(fitted) - 1))
        account = (
            f"{self._key} was fitted to {len(fitted)} points of {y} against {x} in {self._rows.source}, with a "
            f"residual standard deviation of {deviation:.6g}.{self._remark}"
        )
        curve = pd.DataFrame({"key": self._key, "against": f"{x} ({_UNITS[x]})", "x": self._x, "measure": y})
        curve = curve.assign(unit=_UNITS[y], observed=self._y, after=fitted)
        parameters = found.parameters(keys, [_present(scenario, key) for key in keys])
        cautions = [*found.cautions(keys), *self._cautions]
        return Outcome(self._changes(values), account, parameters, not found.failure, cautions, curve)


def _present(scenario: Scenario, key: str) -> float:
    try:
        return next(iter(numbers_at(scenario.as_data(), key).values()))
    except InputError:
        return math.nan


def _stock(scenario: Scenario, name: str) -> AgeStructuredStockSpec:
    require_known("stock", "age-structured stock", [name], aged_stocks(scenario))
    return aged_stocks(scenario)[name]


class GrowthStage(_CurveFit):
    _names = ("linf", "k", "t0")

    def __init__(self, spec: GrowthFit, inputs: Inputs) -> None:
        if (growth := (stock := _stock(inputs.scenario, spec.stock)).growth) is None:
            raise InputError(f"stock '{spec.stock}' has no growth. Give it one, with the weight_a that is to be kept.")
        self._key, self._growth = f"stocks.{spec.stock}.growth", growth
        size = Column(above_low=True, optional=True)
        rows = self._read(spec.table, inputs, {"age": Column(), "length": size, "weight": size})
        self._take(rows.frame, "age", y := rows.one_of("length", "weight"))
        longest = self._y.max() if y == "length" else (self._y.max() / growth.weight_a) ** (1 / growth.weight_b)
        self._tries = [[(longest / 3, 1.2 * longest, 10 * longest), (0.005, k, 10), (-10, -0.2, 5)] for k in (0.1, 0.7)]
        if stock.weight is not None:
            self._cautions = (
                f"Stock '{spec.stock}' has a list of weights, so the new growth changes only its lengths.",
            )

    def _curve(self, values: dict[str, float]) -> Floats:
        growth: Growth = self._growth.model_copy(update=values)
        length = length_at(growth, self._x)
        return length if self._axes[1] == "length" else growth.weight_a * length**growth.weight_b

    def _changes(self, values: dict[str, float]) -> Changes:
        return {f"{self._key}.{name}": value for name, value in values.items()}


class OgiveStage(_CurveFit):
    def __init__(self, spec: OgiveFit, inputs: Inputs) -> None:
        where = Column(optional=True)
        rows = self._read(spec.table, inputs, {"length": where, "age": where, "share": Column(high=1)})
        x = rows.one_of("length", "age")
        self._key, self._names = spec.key, (f"{x[0]}50", f"{x[0]}75")
        self._take(rows.frame, x, "share")
        # Bounds that span 0 would let the search try what the schema refuses.
        low, high = self._x.max() / 1000, 2 * self._x.max()
        middles = np.maximum(np.quantile(self._x, (0.2, 0.5, 0.8)), 2 * low)
        self._tries = [[(low, middle, high), (low, middle + high / 20, high)] for middle in middles]
        inputs.scenario.with_settings(self._changes(self._named(np.array([low, 2 * low]))))

    def _curve(self, values: dict[str, float]) -> Floats:
        x50, x75 = values.values()
        if x75 <= x50:
            raise InputError("an ogive must rise.")
        return ogive(self._x, x50, x75)


class StockRecruitStage(_CurveFit):
    def __init__(self, spec: StockRecruitFit, inputs: Inputs) -> None:
        stock, self._spec = _stock(inputs.scenario, spec.stock), spec
        if stock.eggs is not None:
            raise InputError(f"the curve of '{spec.stock}' reads eggs, and this stage fits one to ssb. Remove either.")
        self._key = f"stocks.{spec.stock}.stock_recruit"
        self._names = ("p1", "p2", "p3") if spec.curve == "deriso-schnute" else ("p1", "p2")
        columns = {"year": Column("whole"), "ssb": Column(sparse=True), "recruits": Column(sparse=True)}
        rows = self._read(spec.table, inputs, columns, ("year",))
        if missing := [name for name in columns if name not in rows.frame]:
            raise InputError(f"{rows.source} has no column '{missing[0]}'. Add it.")
        by_year, lag = rows.frame.set_index("year"), stock.lag
        pairs = by_year.assign(recruits=by_year["recruits"].reindex(by_year.index + lag).to_numpy()).dropna()
        self._take(pairs, "ssb", "recruits")
        self._remark = (
            f" Each year's spawners were paired with the recruits, of age {stock.first_age}, of {lag} year"
            f"{'s' * (lag != 1)} later. That left {by_year['ssb'].count() - len(pairs)} of the spawning biomasses and "
            f"{by_year['recruits'].count() - len(pairs)} of the recruitments unpaired."
        )
        self._tries = self._starts()
        if stock.spawning_season or stock.inflow or (stock.areas is not None and "spawning_success" in stock.areas):
            self._cautions = (
                f"Stock '{spec.stock}' has a spawning season, spawning success or inflow, so its curve reads "
                "reproductive_ssb and gives the recruits of a year with no inflow. Check that the table does too.",
            )
        if (factor := mean_factor(stock)) != 1:
            self._cautions += (
                f"The noise on the recruits of '{spec.stock}' has a mean of {factor:.3g}, so a run's mean recruits "
                "will be that many times the fitted curve's. Check that this is meant.",
            )
        if has_origins(inputs.scenario, spec.stock):
            self._cautions += (f"The curve of '{spec.stock}' gives wild recruits only. Check that the table does too.",)

    def _starts(self) -> list[_Try]:
        most, slope, level = self._x.max(), self._y.sum() / self._x.sum(), self._y.mean()
        if self._spec.curve == "hockey-stick":
            # Any breakpoint beyond the data draws the same line through them.
            breaks = np.clip(np.quantile(self._x, np.linspace(0.05, 0.95, 10)), most / 500, 0.99 * most)
            return [[(most / 1000, each, most), (level / 100, level, 100 * level)] for each in breaks]
        p1, bends = (slope / 100, slope, 1000 * slope), [(1e-3 / most, each / most, 1e3 / most) for each in (0.1, 0.9)]
        if self._spec.curve != "deriso-schnute":
            return [[p1, bend] for bend in bends]
        signed = [(bend, (0.01, 1.0, 100.0)) for bend in bends]
        signed += [((-high, -start, -low), (-100.0, -1.0, -0.01)) for low, start, high in bends]
        return [[p1, *rest] for rest in signed]

    def _curve(self, values: dict[str, float]) -> Floats:
        keys: dict[str, Any] = {"curve": self._spec.curve, **values}
        return curve_of(StockRecruit(**keys))(self._x)

    def _changes(self, values: dict[str, float]) -> Changes:
        replaced = {f"stocks.{self._spec.stock}.{key}": None for key in ("steepness", "unfished_recruits", "recruits")}
        return {self._key: {"curve": self._spec.curve, **values}, **replaced}
