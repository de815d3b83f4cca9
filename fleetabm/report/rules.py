"""A scenario's rules in words."""

from collections.abc import Iterable, Sequence

from fleetabm.errors import listing
from fleetabm.report.tables import figure
from fleetabm.scenario import regimes
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import ByYear, in_year

_MOST_NAMED = 5


def described(rules: Sequence[regimes.Rule], scenario: Scenario) -> list[str]:
    """A phrase for each rule that applies in the run's years, to follow "the regime"."""
    spans = [[year for year in scenario.run_years if rule.in_force(year)] for rule in rules]
    return [
        _action(rule, scenario, years) + _when(years, scenario) + _whom(rule)
        for rule, years in zip(rules, spans, strict=True)
        if years
    ]


def _amount(value: ByYear, years: Iterable[int]) -> str:
    values = [in_year(value, year) for year in years]
    return " to ".join(f"{each:,.10g}" for each in sorted({min(values), max(values)}))


def _action(rule: regimes.Rule, scenario: Scenario, years: list[int]) -> str:
    measure = getattr(rule, "measure", "").replace("_", " ")
    match rule:
        case regimes.Closure():
            season = " from {} to {}".format(*map(str.strip, rule.season.split(":"))) if rule.season else ""
            return ("bans fishing" if rule.everywhere else f"closes {_ground(rule, scenario)}") + season
        case regimes.SeaDays():
            return f"allows a vessel {_amount(rule.days, years)} days at sea a {rule.per}"
        case regimes.Quota():
            return f"sets a quota of {_amount(rule.tonnes, years)} t of '{rule.stock}'"
        case regimes.MinimumMesh():
            return f"requires a mesh of {rule.mm:g} mm"
        case regimes.LandingSize():
            return f"sets a landing size of {rule.cm:g} cm for '{rule.stock}'"
        case regimes.Ceiling():
            return f"caps {measure} at {_amount(rule.limit, years)}"
        case regimes.EntryExit():
            return f"limits the {measure} entering to what has left"
        case regimes.Decommissioning():
            return "offers to buy vessels out"
    return f"has a rule of kind '{rule.model_dump()['kind']}'"


def _ground(rule: regimes.Closure, scenario: Scenario) -> str:
    areas = scenario.areas["area"]
    shares = {area: share for area, share in zip(areas, rule.closed_shares(areas), strict=True) if share}
    if len(shares) <= _MOST_NAMED:
        parts = {area: "" if share == 1 else f"{float(figure(100 * share)):g}% of " for area, share in shares.items()}
        return ", ".join(f"{part}'{area}'" for area, part in parts.items())
    whole = sum(share == 1 for share in shares.values())
    if not whole:
        return f"part of {len(shares):,} of the {len(areas):,} zones"
    more = f" and part of {len(shares) - whole:,} more" if whole < len(shares) else ""
    return f"{whole:,} of the {len(areas):,} zones{more}"


def span(years: Sequence[int]) -> str:
    return f"{years[0]}" if len(years) == 1 else f"{years[0]}-{years[-1]}"


def _when(years: list[int], scenario: Scenario) -> str:
    return f" in {span(years)}" if len(years) < scenario.years else ""


def _whom(rule: regimes.Rule) -> str:
    scopes = {"of": "countries", "in fleet": "fleets", "of size": "size_classes", "using": "riggings"}
    limits = [f"{word} {listing(names)}" for word, key in scopes.items() if (names := getattr(rule, key, None))]
    limits += [f"with {trait.replace('_', ' ')} over {limit:g}" for trait, limit in getattr(rule, "above", {}).items()]
    return f", for vessels {' '.join(limits)}" if limits else ""
