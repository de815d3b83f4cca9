"""fleetabm's model written the way Mesa's tutorials teach: each agent holds its own state and takes a numpy softmax.

It shares no code with fleetabm. To be a fair peer it is written with care: whatever is the same for all vessels is
worked out once a step, and the stock is vectorised. It handles only what `speed.py` puts in its scenario.
"""

import math
from pathlib import Path
from typing import Any

import mesa
import numpy as np
import pandas as pd

YEAR = 365.25


def lognormal(rng: np.random.Generator, cv: float) -> float:
    variance = math.log1p(cv**2)
    return rng.lognormal(-variance / 2, math.sqrt(variance))


class Boat(mesa.Agent):
    def __init__(self, model: "Sea", port: int, row: dict[str, Any]) -> None:
        super().__init__(model)
        self.port, self.row = port, row
        self.last_zone: int | None = None
        self.occasion = 0
        self.departs = self.rng.random() * YEAR / row["trips_per_year"]
        self.days = self.revenue = self.costs = 0.0

    def step(self) -> None:
        sea, rng = self.model, self.rng
        while self.departs < sea.step_ends:
            utility = sea.distance_utility[self.port] + sea.news_utility
            if self.last_zone is not None:
                utility[self.last_zone] += sea.beta["habit"]
            weights = np.exp(utility - utility.max())
            self.last_zone = zone = rng.choice(len(weights), p=weights / weights.sum())
            days = self.row["trip_days"] * lognormal(rng, sea.fleet["trip_days_cv"])
            effort = days * lognormal(rng, sea.fleet["catch_cv"])
            sea.sailed.append((self, zone, self.departs + days, days, effort))
            self.occasion += 1
            self.departs = max((self.occasion + rng.random()) * YEAR / self.row["trips_per_year"], self.departs + days)


class Sea(mesa.Model):
    def __init__(self, scenario: dict[str, Any], steps_per_year: int, seed: int) -> None:
        super().__init__(rng=seed)
        self.fish, self.fleet = scenario["stocks"]["fish"], scenario["fleets"]["boats"]
        self.cost_per_km = self.fleet["costs"]["fuel"]["per_km"]
        self.beta, self.per_year, self.taken = self.fleet["area_choice"]["coefficients"], steps_per_year, 0
        start, end = (
            np.radians(pd.DataFrame(scenario[name])[["lon", "lat"]].to_numpy()) for name in ("ports", "areas")
        )
        cosine = np.sin(start[:, 1:]) * np.sin(end[:, 1])
        cosine += np.cos(start[:, 1:]) * np.cos(end[:, 1]) * np.cos(start[:, :1] - end[:, 0])
        self.distance = 6371 * np.arccos(cosine)
        self.distance_utility = self.beta["distance"] * self.distance / 100
        self.zones = len(end)
        self.weight, self.selectivity = np.array(self.fish["weight"]), np.array(self.fish["selectivity"])
        self.spawn = self.weight * self.fish["maturity"]
        survival = math.exp(-self.fish["natural_mortality"])
        unfished = self.fish["unfished_recruits"] * survival ** np.arange(len(self.weight))
        unfished[-1] /= 1 - survival
        self.unfished_ssb = self.ssb = unfished @ self.spawn
        self.numbers = np.outer(unfished, np.full(self.zones, 1 / self.zones))
        self.landings = np.empty((0, 4))  # time, zone, days, revenue
        self.by_zone: list[np.ndarray] = []
        self.by_vessel: list[tuple[float, ...]] = []
        self.by_year: list[float] = []
        for port, row in enumerate(self.fleet["vessels"]):
            for _ in range(row["count"]):
                Boat(self, port, row)

    def read_news(self, now: float) -> None:
        self.landings = self.landings[self.landings[:, 0] >= now - 21]
        _, zone, days, revenue = self.landings[self.landings[:, 0] < now].T
        zone_days, zone_revenue = (np.bincount(zone.astype(int), each, self.zones) for each in (days, revenue))
        rate = (zone_revenue + revenue.mean()) / (zone_days + days.mean()) / 1000 if len(zone) else 0.0
        self.news_utility = np.where(zone_days > 0, self.beta["expected_revenue"] * rate, self.beta["no_information"])

    def step(self) -> None:
        self.read_news(self.taken * YEAR / self.per_year)
        self.taken += 1
        self.step_ends, self.sailed = self.taken * YEAR / self.per_year, []
        self.agents.do("step")
        zone, landed, days, effort = np.array([trip[1:] for trip in self.sailed]).reshape(-1, 4).T
        zone = zone.astype(int)
        catchability = self.fleet["catchability"]["fish"] * self.selectivity
        z = np.outer(catchability, np.bincount(zone, effort, self.zones))
        z += self.fish["natural_mortality"] / self.per_year
        catch = effort * ((catchability * self.weight) @ (self.numbers * -np.expm1(-z) / z))[zone]
        self.numbers *= np.exp(-z)
        revenue = catch * self.fish["price"]
        for (boat, where, _, length, _), earned in zip(self.sailed, revenue.tolist(), strict=True):
            boat.days += length
            boat.revenue += earned
            boat.costs += boat.row["cost_per_day"] * length + self.cost_per_km * 2 * self.distance[boat.port, where]
        self.landings = np.vstack([self.landings, np.column_stack([landed, zone, days, revenue])])
        self.by_zone.append(np.column_stack([np.bincount(zone, each, self.zones) for each in (days, catch)]))
        if self.taken % self.per_year == 0:
            self.end_year()

    def end_year(self) -> None:
        for boat in self.agents:
            self.by_vessel.append((boat.unique_id, boat.days, boat.revenue, boat.costs))
            boat.days = boat.revenue = boat.costs = 0.0
        self.by_year.append(self.ssb)
        h = self.fish["steepness"]
        recruits = (
            4 * h * self.fish["unfished_recruits"] * self.ssb / (self.unfished_ssb * (1 - h) + self.ssb * (5 * h - 1))
        )
        self.numbers[-2] += self.numbers[-1]
        self.numbers = np.vstack([np.full(self.zones, recruits / self.zones), self.numbers[:-1]])
        self.ssb = self.numbers.sum(axis=1) @ self.spawn


def run(scenario: dict[str, Any], steps_per_year: int, out: Path) -> None:
    """Simulate, and write the tables that `speed.py` compares."""
    sea = Sea(scenario, steps_per_year, scenario["seed"])
    for _ in range(scenario["years"] * steps_per_year):
        sea.step()
    zones = pd.DataFrame(np.concatenate(sea.by_zone), columns=["days", "landings"])
    zones["area"] = np.tile([row["area"] for row in scenario["areas"]], len(sea.by_zone))
    zones[["area", "days"]].to_parquet(out / "effort.parquet")
    zones[["area", "landings"]].to_parquet(out / "catch.parquet")
    pd.DataFrame(sea.by_vessel, columns=["vessel", "days", "revenue", "costs"]).to_parquet(out / "vessels.parquet")
    pd.DataFrame({"ssb": sea.by_year}).to_parquet(out / "stock.parquet")
