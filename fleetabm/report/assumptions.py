"""What a scenario takes for granted, and where that could change its answer. Each sentence is said only if true."""

import re
from collections import defaultdict
from collections.abc import Iterator

from fleetabm.choice import FittedModel
from fleetabm.economics.indicators import discount_rates
from fleetabm.errors import listing
from fleetabm.management.technical import TechnicalMeasures
from fleetabm.report.confidential import without_ids
from fleetabm.report.food import food_assumptions, food_cautions
from fleetabm.report.rules import described
from fleetabm.report.tables import DECISIONS
from fleetabm.scenario.deterministic import without_chance
from fleetabm.scenario.places import walk
from fleetabm.scenario.rules.closures import Closure
from fleetabm.scenario.rules.rule import NatureRule
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import ByYear, in_year

_ANSWERS_TO_CLOSURE = {"logsum", "closed_revenue_per_day"}


def _vessels_of(fleets: list[str], scenario: Scenario) -> str:
    return "vessels" if len(fleets) == len(scenario.fleets) else f"the vessels of {listing(fleets)}"


def _area_closures(scenario: Scenario, fleet: str | None = None) -> list[Closure]:
    rules = (rule for regime in scenario.regimes for rule in scenario.rules_of(regime, Closure, fleet))
    return [rule for rule in rules if not rule.everywhere]


def about_stocks(scenario: Scenario) -> Iterator[str]:
    living = scenario.living_stocks
    if not living:
        # Only a study, which records the real fishery, has that option.
        advice = " Add one with --stock." if scenario.reference else ""
        yield f"Catch rates of {listing(scenario.stocks)} stay fixed, with no stock to deplete or rebuild.{advice}"
    if names := [name for name, stock in living.items() if stock.illustrative]:
        yield f"The life history of {listing(names)} is illustrative, not an assessment. Use your own for advice."
    yield from food_cautions(scenario)


def about_closures(scenario: Scenario) -> Iterator[str]:
    bound = {name: fleet for name, fleet in scenario.fleets.items() if _area_closures(scenario, name)}
    if given := [name for name, fleet in bound.items() if fleet.effort == "prescribed"]:
        yield f"Effort is prescribed for {_vessels_of(given, scenario)}: a closure deletes its share, and moves none."
    heedless = [
        name
        for name, fleet in bound.items()
        if name not in given and not (fleet.participation and _ANSWERS_TO_CLOSURE & {*fleet.participation.covariates})
    ]
    if heedless:
        yield (
            f"While any zone is open, {_vessels_of(heedless, scenario)} ignore a closure when deciding whether to "
            "sail. It moves their effort, and keeps none of them in port."
        )
    partly = {area for rule in _area_closures(scenario) for area, share in rule.partly.items() if 0 < share < 1}
    if any(partly & set(scenario.areas["area"] if stock.areas is None else stock.areas["area"])
           for stock in scenario.living_stocks.values()):  # fmt: skip
        yield (
            "A partly closed zone is no refuge: it gets less effort, but that effort reaches all of its fish. If fish "
            "or vessels gather in the closed part, this run understates what the closure does."
        )


def about_meshes(scenario: Scenario) -> Iterator[str]:
    needed: dict[str, dict[str, float]] = defaultdict(dict)
    for regime in scenario.regimes:
        measures = TechnicalMeasures(scenario, regime)
        for stock in scenario.living_stocks:
            for year in scenario.run_years:
                for (fleet, rigging), mesh in measures.unsuited(stock, year).items():
                    gear = rigging if len(scenario.fleets[fleet].riggings) > 1 else fleet
                    needed[gear][stock] = max(mesh, needed[gear].get(stock, 0.0))
    for gear, meshes in needed.items():
        yield (
            f"In some or all years, the mesh of '{gear}' is too small for the landing size of {listing(meshes)}. "
            f"It would take {max(meshes.values()):.0f} mm to let three in four fish of that size escape."
        )


def _heedless_of_revenue(model: FittedModel) -> bool:
    terms = [name for name in model.params.index if re.fullmatch(r"expected_revenue(\w*_\d+)?", name)]
    return bool(terms) and model.params[terms].sum() <= 1.96 * model.covariance.loc[terms, terms].sum().sum() ** 0.5


def about_behaviour(scenario: Scenario) -> Iterator[str]:
    for name, fleet in scenario.fleets.items():
        for decision, choice in fleet.decisions.items():
            model, record = choice.model, choice.record
            subject = f"The model of {DECISIONS[decision]}" + (f" of '{name}'" if len(scenario.fleets) > 1 else "")
            yield from map(without_ids, record.notes)
            if record.synthetic and not scenario.synthetic:
                yield f"{subject} was fitted to synthetic records."
            if model and _heedless_of_revenue(model):
                yield f"{subject} does not clearly favour a higher expected revenue. Check its coefficient."
            if record.round_land not in (None, scenario.coast is not None):
                yield f"{subject} was fitted {'with' if record.round_land else 'without'} a coast, unlike this run."
            if (step := record.step) and step != scenario.step:
                yield f"{subject} was fitted with news each {step}, but gets it each {scenario.step}."


def _has_noise(scenario: Scenario) -> bool:
    """Whether it has a fleet, or any setting that a deterministic run would turn off."""
    now, quiet = dict(walk(scenario)), without_chance(scenario)
    same = (value is not None and now.get(place) == value for place, value in quiet.items() if len(place) > 1)
    return bool(scenario.fleets) or not all(same)


def about_chance(scenario: Scenario) -> Iterator[str]:
    """What the replicates differ by, and so what the intervals cover."""
    keys = [parameter.key for parameter in scenario.uncertainty.parameters]
    drawn = ["the fitted coefficients"] * scenario.draws.has_coefficients + [listing(keys)] * bool(keys)
    if scenario.deterministic:
        yield "Nothing is left to chance, so this run shows no risk, and need not equal the mean of runs with noise."
    elif scenario.replicates > 1:
        yield (
            f"Replicates differ by chance in the simulation{''.join(f' and by draws of {each}' for each in drawn)}. "
            f"{'All other' if drawn else 'All'} values of the scenario are taken as known. Intervals and errors are "
            "the Monte Carlo error of a mean, and shrink with more replicates. The bands in the plots show how far "
            "the replicates differ."
        )
    else:
        yield from [f"This is one random draw of {each}, not the central case." for each in drawn]
        if len(scenario.regimes) > 1 and (drawn or _has_noise(scenario)):
            yield "One replicate cannot tell a difference from any chance in the scenario. Raise --replicates."


def _movement(scenario: Scenario) -> Iterator[str]:
    living = scenario.living_stocks
    for name, stock in scenario.stocks.items():
        if stock.description:
            yield f"Stock '{name}': {stock.description}"
        if name not in living:
            yield from [f"Fishing does not change the catch rates of '{name}'."] * bool(living)
        elif len(scenario.areas if stock.areas is None else stock.areas) > 1:
            if (life := living[name]).kind != "age-structured":
                yield f"Fish of '{name}' and their young never leave their zone, so a closed zone restocks no other."
                continue
            if life.distribution:
                yield f"Fish of '{name}' are dealt out among zones each step, so a closed zone keeps none of its own."
                continue
            ways = [way for way in ("migration", "diffusion") if getattr(life, way) is not None]
            fish = (
                f"move between zones by {' and '.join(ways)}" if life.moves else "stay in the zone where they recruit"
            )
            young = "Recruits settle in given shares, wherever they were spawned."
            if life.larval_dispersal_km is not None:
                young = f"Larvae drift about {life.larval_dispersal_km:g} km from their spawners."
            yield f"Fish of '{name}' {fish}. {young}"


def _money(scenario: Scenario) -> Iterator[str]:
    def varies(value: ByYear | None) -> bool:
        return value is not None and len({in_year(value, year) for year in scenario.run_years}) > 1

    stocks = scenario.stocks.items()
    changing = {
        "answer to last year's landings": [name for name, stock in stocks if stock.price_flexibility],
        "are given by year": [name for name, stock in stocks if varies(stock.price) or varies(stock.minimum_price)],
        "vary by month": [name for name, stock in stocks if stock.price_by_month],
    }
    prices = [f"Prices of {listing(names)} {how}." for how, names in changing.items() if names]
    costs = [cost for fleet in scenario.fleets.values() for cost in fleet.costs.values()]
    rising = any(varies(rate) for cost in costs for rate in (cost.per_day, cost.per_km, cost.per_tonne))
    yield " ".join(
        [
            *(prices or ["Prices stay constant."]),
            "Some cost rates are given by year." if rising else "Cost rates stay constant.",
        ]
    )
    rates = [discount_rates(scenario, fleet).model_dump() for fleet in scenario.fleets]
    used = {account: sorted({each[account] or 0.0 for each in rates}) for account in rates[0]}
    said = [f"{account} {' or '.join(f'{100 * rate:g}%' for rate in each)}" for account, each in used.items()]
    yield "Money is in the input's currency. Profit is revenue less costs, before taxes, fines and subsidies. " + (
        f"Only present values are discounted, at these yearly rates: {', '.join(said)}."
        if any(map(any, used.values()))
        else "Nothing is discounted, so present values are plain sums over the years."
    )


def _distance(scenario: Scenario) -> Iterator[str]:
    if scenario.coast is not None and scenario.has_distances:
        yield "Vessels steam the shortest way round the scenario's coast, heedless of depth, canals and shipping lanes."
    elif scenario.has_distances:
        yield "Distance from port is a straight line, even over land. Any coast on the maps is only drawn."


def assumptions(scenario: Scenario) -> list[str]:
    """The scenario's own notes, and what its stocks, fleets and money take for granted."""
    sentences = [*map(without_ids, scenario.notes), *_movement(scenario), *food_assumptions(scenario)]
    if shared := described(scenario.rules, scenario):
        own = {type(rule) for each in scenario.regimes.values() for rule in each.rules if isinstance(rule, NatureRule)}
        but = ", except where a rule of its own takes the place of one" * any(type(r) in own for r in scenario.rules)
        sentences.append(f"Every regime {'; '.join(shared)}{but}.")
    modes = {
        "shares": "share their effort out by the probabilities, and draw no choices",
        "prescribed": "fish as given",
    }
    for mode, words in modes.items():
        if fleets := [name for name, fleet in scenario.fleets.items() if fleet.effort == mode]:
            sentences.append(f"With effort = '{mode}', {_vessels_of(fleets, scenario)} {words}.")
    return [*sentences, *_distance(scenario), *_money(scenario)] if scenario.fleets else sentences
