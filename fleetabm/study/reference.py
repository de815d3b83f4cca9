"""The fleet as it was in the reference years: its vessels, its costs and its catch rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.clock import Step, month_and_day, month_edges, step_edges, to_timestamps, year_of
from fleetabm.errors import InputError, listing
from fleetabm.inputs.logbooks.roles import VESSEL_TRAITS
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets.fleet import MONTH_COLUMNS
from fleetabm.study.history import History

# A vessel's catching power is drawn toward the fleet's, as if it had also made this many average trips.
_PRIOR_TRIPS = 3


class ReferenceYears:
    """`trips` are those that left port in these years. Each has a `share`, which turns a sum into a yearly mean.

    With `blind`, the history's test trips are not seen.
    """

    def __init__(self, history: History, years: tuple[int, int] | None, blind: bool = False) -> None:
        self._history = history
        self._unsized: dict[str, pd.Index] = {}
        self.notes: list[str] = []
        every = self._every = self._every_trip()[~(history.is_test & blind)]
        # A logbook is cut by departure or by landing, which leaves stray trips beyond one end or the other.
        began, ended = np.sort([every["landed"].min(), every["departed"].max()])
        start, end = map(int, year_of(np.array([began, ended])))
        self.first, self.last = years or (max(start, end - 2), end)
        if not start <= self.first <= self.last <= end:
            raise InputError(
                f"--reference-years {self.first}:{self.last} must lie within the years of "
                f"{history.logbook.source}, {start}:{end}."
            )
        edges = month_edges(self.first, self.last - self.first + 1)
        covered = (edges[1:] > began) & (edges[:-1] <= ended)
        trips = every[every["departed"].between(edges[:-1][covered][0], edges[1:][covered][-1], "left")]
        trips = trips.reset_index(drop=True)
        if not trips["weight"].sum() > 0:
            raise InputError(
                f"{history.logbook.source} lands nothing in {self.first}-{self.last}. Check its weights, or "
                "choose other --reference-years."
            )
        self.trips = trips.assign(share=1 / self._times_covered(covered.reshape(-1, 12))[trips["month"] - 1])
        self.trips["effort"] = trips["days"] * trips["vessel"].map(self._power())
        self.catch_rate = self._catch_rates(every)

    def _every_trip(self) -> pd.DataFrame:
        logbook = self._history.logbook
        if "weight" not in logbook.trips:
            raise InputError(f"{logbook.source}: a study needs the weight landed. Name it with --column weight=NAME.")
        every = pd.DataFrame(self._history.trips)
        every["year"] = year_of(every["departed"].to_numpy())
        every["month"] = month_and_day(every["departed"].to_numpy())[0]
        return every

    def _times_covered(self, covered: NDArray[np.bool_]) -> Floats:
        """How many of the reference years' Januaries, Februaries and so on the logbook reaches into."""
        if not covered.all():
            self.notes.append(
                f"The logbook covers {covered.sum()} of the {covered.size} months of the reference years. Each month's "
                "activity is its mean over the years that cover it"
                + ("." if covered.any(axis=0).all() else ", and nobody sails in a month that none covers.")
            )
        return np.maximum(covered.sum(axis=0), 1)

    def yearly(self, column: str, by: str = "area") -> pd.Series:
        """The yearly mean of a column's sum in each group."""
        return (self.trips[column] * self.trips["share"]).groupby(self.trips[by]).sum()

    def _power(self) -> pd.Series:
        """Fit weight = power of the vessel x catch rate of the area x days, by scaling each in turn."""
        trips = self.trips
        prior = _PRIOR_TRIPS * trips["weight"].mean()
        landed_by = {by: trips.groupby(by)["weight"].sum() for by in ("vessel", "area")}
        power = pd.Series(1.0, landed_by["vessel"].index)
        for _ in range(200):
            rate = landed_by["area"] / (trips["days"] * trips["vessel"].map(power)).groupby(trips["area"]).sum()
            expected = (trips["days"] * trips["area"].map(rate)).groupby(trips["vessel"]).sum()
            previous, power = power, (landed_by["vessel"] + prior) / (expected + prior)
            power /= np.average(trips["vessel"].map(power), weights=trips["days"])
            if (power - previous).abs().max() < 1e-6:
                break
        return power

    def _catch_rates(self, every: pd.DataFrame) -> Floats:
        """Tonnes a standard day, by area."""
        rate = (self.yearly("weight") / self.yearly("effort")).reindex(self._history.areas.index)
        if unfished := int(rate.isna().sum()):
            by_year = every.groupby("year")[["weight", "days"]].transform("sum")
            typical = every["days"] * by_year["weight"] / by_year["days"]
            standing = (every["weight"].groupby(every["area"]).sum() / typical.groupby(every["area"]).sum()).fillna(0)
            standing = standing.reindex(rate.index, fill_value=1.0)
            rate = rate.fillna(standing * self.trips["weight"].sum() / self.trips["days"].sum())
            self.notes.append(
                f"Zones that nobody fished in the reference years ({unfished:,}) are assumed to keep the catch rate, "
                "relative to the fleet's, that they had in other years."
            )
        return rate.to_numpy()

    def prices(self) -> Floats:
        """Money a tonne, by area."""
        weight, revenue = self.yearly("weight"), self.yearly("revenue")
        price = (revenue / weight.where(weight > 0)).reindex(self._history.areas.index)
        return price.fillna(revenue.sum() / weight.sum()).to_numpy()

    def observed(self) -> dict[str, Any]:
        """The scenario's `reference` section."""
        totals = {"days": self.yearly("days"), "landings": self.yearly("weight"), "revenue": self.yearly("revenue")}
        areas = pd.DataFrame(totals).assign(area=self._history.areas["area"])
        areas["vessels"] = self.trips.groupby("area")["vessel"].nunique()
        return {"first_year": self.first, "last_year": self.last, "areas": areas.reset_index(drop=True)}

    def last_year(self, step: Step) -> pd.DataFrame:
        """What the vessels remember of earlier years as a run begins: the reference years' mean, by period."""
        edges = step_edges("month" if step == "day" else step, self.first, years := self.last - self.first + 1)
        period = (np.searchsorted(edges, self.trips["departed"], side="right") - 1) % ((len(edges) - 1) // years) + 1
        amounts = self.trips[["days", "revenue", "cost"]].mul(self.trips["share"], axis=0)
        area = self._history.areas["area"].to_numpy()[self.trips["area"]]
        return amounts.assign(period=period, area=area).groupby(["period", "area"], as_index=False).sum()

    def _costs(self) -> tuple[pd.Series | float, float]:
        """Each vessel's cost a day and the fleet's cost a kilometre, by least squares. Neither goes below 0."""
        trips, distance = self.trips.dropna(subset="cost"), self._history.distance
        if trips.empty:
            self.notes.append("The logbook gives no costs for the reference years, so profit here is only revenue.")
            return 0.0, 0.0
        km = 0.0 if distance is None else 2 * distance[trips["port"], trips["area"]]
        trips = trips.assign(km=km)[["vessel", "days", "km", "cost"]]
        totals = trips.groupby("vessel").transform("sum")
        # What the vessel's own rate a day leaves unexplained. Longer trips vary more, so each weighs 1 / days.
        extra_km, extra_cost = (trips[name] - trips["days"] * totals[name] / totals["days"] for name in ("km", "cost"))
        spread = (extra_km**2 / trips["days"]).sum()
        per_km = (extra_km * extra_cost / trips["days"]).sum() / spread if spread > 1e-6 else 0.0
        per_km = float(np.clip(per_km, 0.0, trips["cost"].sum() / max(trips["km"].sum(), 1e-9)))
        totals = trips.groupby("vessel").sum()
        left = (totals["cost"] - per_km * totals["km"]).clip(lower=0.0)
        everyone = self.trips["vessel"].unique()
        return (left / totals["days"]).reindex(everyone, fill_value=left.sum() / totals["days"].sum()), per_km

    def fleet(self) -> dict[str, Any]:
        """A scenario's fleet, but for its catchability, its area choice and its memory."""
        history, trips = self._history, self.trips
        area_names, by_vessel = history.areas["area"].to_numpy(), trips.groupby("vessel")
        months = trips.pivot_table("share", "vessel", "month", "sum").reindex(columns=range(1, 13)).fillna(0.0)
        cost_per_day, cost_per_km = self._costs()
        vessels = pd.DataFrame({"vessel": history.vessels[months.index]}, months.index).assign(
            trips_per_year=months.sum(axis=1),
            trip_days=self.yearly("days", "vessel") / months.sum(axis=1),
            power=by_vessel["effort"].sum() / by_vessel["days"].sum(),
            cost_per_day=cost_per_day,
            last_area=area_names[by_vessel["area"].last()],
            **self._traits(),
        )
        if history.ports is not None:
            vessels["port"] = history.ports["port"].to_numpy()[by_vessel["port"].agg(lambda ports: ports.mode()[0])]
        vessels[MONTH_COLUMNS] = months.to_numpy()
        expected = trips["effort"] * self.catch_rate[trips["area"]]
        return {
            "vessels": vessels.reset_index(drop=True),
            "trip_days_cv": float((trips["days"] / trips["vessel"].map(vessels["trip_days"])).std(ddof=0)),
            "catch_cv": float(np.sqrt(((trips["weight"] - expected) ** 2 / expected).sum() / expected.sum())),
            "costs": {"steaming": {"per_km": cost_per_km}},
        }

    def _traits(self) -> dict[str, pd.Series]:
        """Each vessel's commonest gear in the reference years, and its size as last recorded."""
        history, rows = self._history, self._history.logbook.trips
        traits = {}
        if "gear" in rows:
            days = self.trips.pivot_table("days", "vessel", "rigging", "sum")
            traits["main_gear"] = days.idxmax(axis=1).map(history.riggings.__getitem__)
        for role in rows.columns.intersection(list(VESSEL_TRAITS)):
            known = rows[role].groupby(history.trips["vessel"]).last()[self.trips["vessel"].unique()]
            if known.notna().all():
                traits[VESSEL_TRAITS[role]] = known
            else:
                self._unsized[VESSEL_TRAITS[role]] = history.vessels[known.index[known.isna()]]
        return traits

    def about_scopes(self, parts: Sequence[Any]) -> list[str]:
        """What a closure to some gears assumes. One to some sizes needs every vessel's."""
        traits = self._traits()
        for trait in {trait for part in parts for trait in part.above | part.up_to} & self._unsized.keys():
            raise InputError(
                f"{self._history.logbook.source} gives no {trait} for the vessels {listing(self._unsized[trait])}, so "
                "it is not known whether the closure binds them. Fill it in."
            )
        if not any(part.gears for part in parts):
            return []
        other = np.array(self._history.riggings)[self.trips["rigging"]] != self.trips["vessel"].map(traits["main_gear"])
        return [
            "A closure to a gear binds the vessels that mostly used it, on all their trips, and none changes gear. "
            f"In the reference years {np.average(other, weights=self.trips['days']):.1%} of days were with "
            "another gear."
        ]

    def recent_trips(self, before: float, days: float) -> pd.DataFrame:
        """A fleet's table of the trips that landed in so many days before an instant. Vessels that left are unnamed."""
        history, trips = self._history, self._every[self._every["landed"].between(before - days, before, "left")]
        columns = ["days", "revenue", *(name for name in ("cost", "weight") if trips[name].notna().all())]
        vessel = pd.Series(history.vessels[trips["vessel"]], trips.index).where(
            trips["vessel"].isin(self.trips["vessel"])
        )
        ports = {} if history.ports is None else {"port": history.ports["port"].to_numpy()[trips["port"]]}
        return trips[columns].assign(
            vessel=vessel,
            **ports,
            area=history.areas["area"].to_numpy()[trips["area"]],
            landed=to_timestamps(trips["landed"].to_numpy()),
        )
