"""A scenario's rules in words."""

from collections.abc import Sequence

from fleetabm.errors import listing
from fleetabm.report.phrases import rounded, span
from fleetabm.scenario.rules.capacity import Ceiling, Decommissioning, EntryExit
from fleetabm.scenario.rules.closures import Closure, Ladder
from fleetabm.scenario.rules.limits import Limit, Quota, SeaDays
from fleetabm.scenario.rules.monitoring import Assessment, Misreporting, Sampling
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.rules.technical import LandingObligation, LandingSize, MinimumMesh
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import amount_in

_MOST_NAMED = 5


def described(rules: Sequence[Rule], scenario: Scenario) -> list[str]:
    """A phrase for each rule that applies in the run's years, to follow "the regime"."""
    spans = [[year for year in scenario.run_years if rule.in_force(year)] for rule in rules]
    return [
        _action(rule, scenario, years) + _when(years, scenario) + _whom(rule)
        for rule, years in zip(rules, spans, strict=True)
        if years
    ]


def _action(rule: Rule, scenario: Scenario, years: list[int]) -> str:
    measure = getattr(rule, "measure", "").replace("_", " ")
    match rule:
        case Closure():
            season = " from {} to {}".format(*map(str.strip, rule.season.split(":"))) if rule.season else ""
            dates = {"starting": rule.first_date, "until": rule.last_date}
            season += "".join(f" {word} {day}" for word, day in dates.items() if day)
            return ("bans fishing" if rule.everywhere else f"closes {_ground(rule, scenario)}") + season + _how(rule)
        case Ladder():
            return f"climbs a ladder of closures every {rule.every} years while '{rule.stock}' is assessed below Bpa"
        case SeaDays() if rule.procedure:
            return f"sets each year's days at sea by {_procedure(rule)}"
        case SeaDays():
            return f"allows a vessel {amount_in(rule.days, years)} days at sea a {rule.per}"
        case Quota():
            size = f"by {_procedure(rule)}" if rule.procedure else f"of {amount_in(rule.tonnes, years)} t"
            shared = "" if rule.shared_by == "all" else f", shared by {rule.shared_by}{' with leasing' * rule.leasing}"
            return f"sets a quota for '{rule.stock}' {size}{shared}"
        case LandingObligation():
            return f"requires {100 - 100 * rule.de_minimis:g}% of the catch of '{rule.stock}' to be landed"
        case Misreporting() if rule.of == "amount":
            amount = f"{amount_in(rule.tonnes, years)} t" if rule.tonnes else f"{rule.share or 0:.0%}"
            return f"has {amount} of the landings{f' of {rule.stock!r}' if rule.stock else ''} go unreported"
        case Misreporting():
            return f"has some landings reported under the wrong {rule.of}"
        case Sampling():
            return "samples the catch at age with error"
        case Assessment():
            return (
                f"assesses '{rule.stock}' by a VPA tuned to {'a survey' if rule.tuning == 'survey' else 'its forecast'}"
            )
        case MinimumMesh():
            return f"requires a mesh of {rule.mm:g} mm"
        case LandingSize():
            return f"sets a landing size of {rule.cm:g} cm for '{rule.stock}'"
        case Ceiling():
            return f"caps {measure} at {amount_in(rule.limit, years)}"
        case EntryExit():
            return f"limits the {measure} entering to what has left"
        case Decommissioning():
            return "offers to buy vessels out"
    return rule.in_words(years)


def _procedure(rule: Limit) -> str:
    names = {
        "ices-pa": "the ICES precautionary rule",
        "ices-msy": "the ICES MSY rule",
        "constant-f": f"a target F of {rule.target_f}",
        "cod-plan": "the cod plan",
        "catch-trend": "last year's landings and catch rates",
        "stepwise": "cuts until Bpa is reached",
    }
    return names.get(rule.method or "", f"the procedure '{rule.procedure}'")


def _how(rule: Closure) -> str:
    return f" on step {rule.ladder_step}" * bool(rule.ladder_step) + ", and its effort is lost" * (
        rule.effort != "moves"
    )


def _ground(rule: Closure, scenario: Scenario) -> str:
    areas = scenario.areas["area"]
    shares = {area: share for area, share in zip(areas, rule.closed_shares(areas), strict=True) if share}
    if len(shares) <= _MOST_NAMED:
        parts = {area: "" if share == 1 else f"{float(rounded(100 * share)):g}% of " for area, share in shares.items()}
        return ", ".join(f"{part}'{area}'" for area, part in parts.items())
    whole = sum(share == 1 for share in shares.values())
    more = f" and part of {len(shares) - whole:,} more" if whole < len(shares) else ""
    zones = f"{whole:,} of the {len(areas):,} zones{more}"
    zones = zones if whole else f"part of {len(shares):,} of the {len(areas):,} zones"
    return zones if rule.outline is None else f"{listing(rule.outline['name'], _MOST_NAMED)} ({zones})"


def _when(years: list[int], scenario: Scenario) -> str:
    return f" in {span(years)}" if len(years) < scenario.years else ""


def _whom(rule: Rule) -> str:
    scopes = {"of": "countries", "in fleet": "fleets", "of size": "size_classes", "using": "riggings"}
    scopes["mostly using"] = "main_gears"
    limits = [f"{word} {listing(names)}" for word, key in scopes.items() if (names := getattr(rule, key, None))]
    for word, key in {"over": "above", "up to": "up_to"}.items():
        limits += [f"with {trait.replace('_', ' ')} {word} {size:g}" for trait, size in getattr(rule, key, {}).items()]
    return f", for vessels {' '.join(limits)}" if limits else ""
