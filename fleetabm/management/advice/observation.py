"""All that managers ever get to see: official statistics, samples at age and a survey (TEMAS MGT-1)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.biology.age_structured import AgeStructuredStock
from fleetabm.fishing.harvest import Harvest
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats
from fleetabm.management.advice.reporting import Reporting
from fleetabm.randomness import Streams, positive_normal, positive_normals
from fleetabm.scenario.rules.monitoring import Assessment, Sampling
from fleetabm.scenario.schema import Scenario

_PERFECT = Sampling(kind="sampling")


class Statistics(NamedTuple):
    """A year's reported `landings` (gears, stocks, areas), their `value` (gears, stocks) and the `days` (gears)."""

    landings: Floats
    value: Floats
    days: Floats


class Samples(NamedTuple):
    """A stock's year, by age, in thousands and kilograms. `error` multiplies whatever the assessment is tuned to."""

    catch: Floats
    catch_weight: Floats
    landed_weight: Floats  # kilograms landed for each fish caught
    spawner_weight: Floats
    survey: Floats
    error: Floats


class Observer:
    """`statistics` and `samples[stock]` gain an entry as each year ends."""

    def __init__(
        self,
        scenario: Scenario,
        regime: str,
        fleets: Sequence[Fleet],
        harvests: Sequence[Harvest],
        assessments: Mapping[str, Assessment],
        streams: Streams,
    ) -> None:
        self._fleets, self._streams, self._stocks = fleets, streams, list(scenario.stocks)
        self._assessed = [(assessments[each.stock.name], each) for each in harvests if each.stock.name in assessments]
        self._sampling = [scenario.rules_of(regime, Sampling, fleet.name) for fleet in fleets]
        # Where each fleet's rows start in an array by gear, and then the row of prescribed mortality.
        self.first_gears = np.cumsum([0, *(len(fleet.spec.riggings) for fleet in fleets)])
        self.reporting = Reporting(scenario, regime, fleets)
        self.statistics: list[Statistics] = []
        self.samples: dict[str, list[Samples]] = {name: [] for name in assessments}

    def start_year(self) -> None:
        stocks = [harvest.stock for _, harvest in self._assessed]
        self._census = [stock.census() for stock in stocks if isinstance(stock, AgeStructuredStock)]

    def end_year(self, year: int) -> None:
        landings = np.concatenate([each.sum(axis=0) for each in self.reporting.reported(year)])
        true = np.concatenate([fleet.catch.sum(axis=(1, 4)) for fleet in self._fleets], axis=1)
        price = ratio(true[2].sum(axis=0), true[0].sum(axis=0))
        days = np.concatenate([fleet.effort[1].sum(axis=(0, 2)) for fleet in self._fleets])
        self.statistics.append(Statistics(landings, landings.sum(axis=2) * price, days))
        for (rule, harvest), (numbers, weight, spawner_weight) in zip(self._assessed, self._census, strict=True):
            reported = np.add.reduceat(landings[:, self._stocks.index(rule.stock)].sum(axis=1), self.first_gears[:-1])
            landed, discarded = self._sampled(rule.stock, harvest, reported, year)
            catch, error = landed + discarded, self._error(rule, len(numbers), year)
            # An age that was not caught is taken to weigh as it does in the stock, and to be landed.
            catch_weight, landed_weight = (
                np.divide(each[1], catch[0], out=weight.copy(), where=catch[0] > 0) for each in (catch, landed)
            )
            survey = numbers * error * (1 + rule.survey_bias) if rule.tuning == "survey" else np.nan * numbers
            self.samples[rule.stock].append(
                Samples(catch[0], catch_weight, landed_weight, spawner_weight, survey, error)
            )

    def _error(self, rule: Assessment, ages: int, year: int) -> Floats:
        """(w x the year's effect + each age's) / (w + 1), as in MGT-6."""
        whole = positive_normal(self._streams("tuning", rule.stock), 0, year, rule.year_cv)
        by_age = positive_normals(self._streams("tuning by age", rule.stock), ages, year, rule.age_cv)
        return (rule.year_weight * whole + by_age) / (rule.year_weight + 1)

    def _sampled(self, stock: str, harvest: Harvest, reported: Floats, year: int) -> tuple[Floats, Floats]:
        """The landings and the discards that are seen, each (thousands | tonnes, ages)."""
        caught, landed = np.add.reduceat(harvest.at_age, self.first_gears, axis=2)
        discarded, true = np.maximum(caught - landed, 0.0), landed[1, :-1].sum(axis=1)
        # Fish that are reported as this stock, and are not, get the ages of those that are.
        foreign = ratio(np.maximum(reported - true, 0.0).sum() * landed.sum(axis=1), landed[1].sum())
        landed[:, :-1] *= ratio(np.minimum(reported, true), true)[:, None]
        for number, (fleet, rules) in enumerate(zip(self._fleets, self._sampling, strict=True)):
            # A regime's own rule comes after those that all regimes share, and takes their place.
            rule = next((r for r in reversed(rules) if r.stock in (None, stock) and r.in_force(year)), _PERFECT)
            errors = {"landings": (landed, rule.landings_cv, 1 + rule.landings_bias)}
            errors["discards"] = (discarded, rule.discards_cv, (1 + rule.discards_bias) * rule.discards_seen)
            for name, (seen, cv, bias) in errors.items():
                noise = positive_normals(self._streams(name, stock, fleet.name), seen.shape[2], year, cv) if cv else 1.0
                seen[:, number] *= bias * noise
        return landed.sum(axis=1) + foreign, discarded.sum(axis=1)
