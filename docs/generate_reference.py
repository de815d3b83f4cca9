"""Writes scenario-reference.md from the scenario schema: `python docs/generate_reference.py`.

Types, ranges and defaults are pydantic's. Meanings are the docstrings of sections and keys, which are read here from
the source so that importing fleetabm does not pay for them.
"""

import ast
import inspect
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import Tag
from pydantic.fields import FieldInfo

from fleetabm.choice import FittedModel
from fleetabm.scenario.procedures import ProcedureReader
from fleetabm.scenario.rules.regimes import KINDS
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import Section
from fleetabm.scenario.stocks.age_structured import StockFile
from fleetabm.scenario.tables import Column, TableReader

PAGE = Path(__file__).with_name("scenario-reference.md")

INTRODUCTION = """\
<!-- Written by generate_reference.py from the docstrings in fleetabm/scenario/. Edit those, and run it again. -->

# Scenario reference

Every key of a [scenario file](scenarios.md), and every column of its tables. Weights are tonnes, numbers of fish are
thousands, and money is any one currency. In a path, `NAME` is a name of your choice, and `N` a place in a list, from 0.

| A value that is | Is written |
|---|---|
| A table | As a list of rows, `[{ area = "north" }, { area = "south" }]`, or the name of [a file](files.md#in-a-scenario) |
| By name, stock or area | `{ cod = 1, sprat = 0.5 }`, or one at a time: `catchability.cod = 1` |
| By year | As one number, or numbers by the year they start in: `{ 2005 = 1.0, 2010 = 1.2 }`. The earliest also holds before its year |
"""  # noqa: E501

# The page's chapters. Each section has a title, and perhaps a page that explains it. The keys of a class that is not
# listed stand among those of each class that is derived from it.
OUTLINE: dict[str, dict[str, tuple[str, ...]]] = {
    "The scenario": {
        "Scenario": ("Top level",),
        "Outputs": ("Outputs", "outputs.md"),
        "Country": ("Country",),
        "DiscountRates": ("Discount rates", "model.md#money"),
        "Reference": ("The real fishery", "report.md#the-baseline-against-the-real-fishery"),
        "Uncertainty": ("Uncertainty", "experiments.md#fitted-coefficients"),
        "Parameter": ("Uncertain parameter", "experiments.md#uncertain-parameters"),
        "ReferencePoints": ("Reference points", "management.md#procedures"),
        "YieldCurve": ("Yield curve", "management.md#yield-curves"),
        "Threshold": ("Threshold", "management.md#risk-against-thresholds"),
    },
    "Stocks": {
        "Priced": ("Prices", "model.md#money"),
        "FixedStockSpec": ("Fixed stock",),
        "AgeStructuredStockSpec": ("Age-structured stock", "stocks.md"),
        "LifeHistory": ("Life history", "stocks.md#life-history"),
        "Growth": ("Growth", "model.md#age-and-growth"),
        "Ogive": ("Ogive",),
        "StockRecruit": ("Stock-recruit curve", "stocks.md#recruitment"),
        "RecruitmentNoise": ("Recruitment noise", "stocks.md#noise-on-recruits"),
        "Inflow": ("Inflow", "model.md#spawners-and-recruits"),
        "WeightGrowth": ("Density-dependent growth", "stocks.md#density-dependence"),
        "DensityMaturity": ("Density-dependent maturity", "stocks.md#density-dependence"),
        "Distribution": ("Distribution", "stocks.md#seasonal-shares"),
        "Origin": ("Origin", "stocks.md#stocking"),
        "AssessmentSource": ("Assessment files", "assessments.md"),
        "StockFile": ("Stock file", "closure-study.md#the-stock-file"),
    },
    "Predation and food": {
        "SizePredator": ("Predator by size", "predation.md#predation-by-size"),
        "SizePreference": ("Size preference",),
        "PredationSolve": ("Predation solve",),
        "OutsidePredator": ("Outside predator", "predation.md#an-outside-predator"),
        "FoodLimitedStockSpec": ("Food-limited stock", "predation.md#food-limited-stocks"),
        "Plankton": ("Plankton",),
        "Integration": ("Integration",),
        "PoolSpec": ("Pool", "predation.md#biomass-pools"),
        "ForcedPool": ("Forced pool",),
        "Feeder": ("Diet",),
        "Wave": ("Wave",),
        "PoolEquilibrium": ("Pool equilibrium", "predation.md#the-search-for-a-balance"),
    },
    "Fleets": {
        "FleetSpec": ("Fleet", "scenarios.md#fleets"),
        "GearSpec": ("Gear", "model.md#fishing"),
        "MeshSelection": ("Mesh selection",),
        "CostItem": ("Cost", "model.md#money"),
        "Crew": ("Crew",),
        "Taxes": ("Taxes",),
        "Finance": ("Finance", "steering.md#loans-and-ruin"),
    },
    "Decisions": {
        "ChoiceSpec": ("Logit", "decisions.md"),
        "AreaChoiceSpec": ("Area choice", "decisions.md#area-and-rigging"),
        "ParticipationSpec": ("Participation", "decisions.md#fish-or-stay-in-port"),
        "EffortRule": ("Effort rule",),
        "Renewal": ("Renewal", "decisions.md#entry-and-exit"),
        "RenewalSpec": ("Yearly decision",),
        "ExitSpec": ("Exit",),
        "DecommissionSpec": ("Decommission",),
        "WithdrawSpec": ("Withdraw",),
        "InvestSpec": ("Invest",),
    },
    "Regimes and rules": {
        "Regime": ("Regime", "scenarios.md#regimes"),
        "Rule": ("Rule",),
        "VesselRule": ("Vessels in scope",),
        "Closure": ("Closure",),
        "Ladder": ("Ladder",),
        "Limit": ("Limit", "management.md#procedures"),
        "Quota": ("Quota", "management.md#quotas"),
        "SeaDays": ("Sea days", "management.md#sea-days"),
        "MinimumMesh": ("Minimum mesh",),
        "LandingSize": ("Landing size",),
        "LandingObligation": ("Landing obligation",),
        "Ceiling": ("Ceiling",),
        "EntryExit": ("Entry-exit",),
        "Decommissioning": ("Decommissioning",),
        "Sampling": ("Sampling", "management.md#what-managers-see"),
        "Misreporting": ("Misreporting", "management.md#what-managers-see"),
        "Assessment": ("Assessment", "management.md#what-managers-see"),
        "Steering": ("Steering", "steering.md"),
        "FishingMortality": ("Prescribed F", "stocks.md#rules-on-a-stock"),
        "Stocking": ("Stocking", "stocks.md#stocking"),
        "NoPredation": ("No predation",),
        "PredatorControl": ("Predator control", "predation.md#an-outside-predator"),
    },
}
TITLES = {name: title for sections in OUTLINE.values() for name, (title, *_) in sections.items()}
_WORDS = {float: "number", int: "whole number", str: "text", bool: "true or false", date: "date"}
_COLUMN_WORDS = {"whole": "whole number", "time": "date or time", "lon": "number", "lat": "number"}
_MOST_PLACES = 4


@dataclass(frozen=True)
class Key:
    name: str
    annotation: Any
    default: str
    meaning: str


def anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def link(title: str) -> str:
    return f"[{title}](#{anchor(title)})"


def listed(words: Sequence[str], last: str) -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]


def number(value: float) -> str:
    return f"{value:,.0f}" if 10_000 <= abs(value) < 1e9 else re.sub(r"e\+?(-?)0?", r"e\1", f"{value:.4g}")


def written(value: Any) -> str:
    """A default as TOML has it, or nothing for one that is empty."""
    if isinstance(value, bool | str):
        return f"`{str(value).lower()}`" if value != "" else ""
    return number(value) if isinstance(value, int | float) else ""


@cache
def docstrings(section: type) -> dict[str, str]:
    """Of the keys that a class itself declares."""
    (definition,) = ast.parse(inspect.getsource(section)).body
    return {
        key.target.id: text.value.value
        for key, text in zip(definition.body, definition.body[1:], strict=False)
        if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def lineage(section: type[Section]) -> list[type[Section]]:
    return [each for each in section.__mro__ if issubclass(each, Section) and each is not Section]


def shared_sections(section: type[Section]) -> list[type[Section]]:
    """Those that it is derived from, and that have a place of their own on the page."""
    return [each for each in lineage(section)[1:] if each.__name__ in TITLES]


def keys_of(section: type[Section]) -> Iterator[Key]:
    """Its keys, but for `kind`, those of a shared section, and those that each derived section states afresh."""
    elsewhere = {each for shared in shared_sections(section) for each in lineage(shared)}
    own = [each for each in lineage(section) if each not in elsewhere]
    declared = {name: hint for each in reversed(own) for name, hint in inspect.get_annotations(each).items()}
    derived = [inspect.get_annotations(each) for each in section.__subclasses__()]
    for name, hint in declared.items():
        if derived and all(name in each for each in derived):
            continue
        meaning = next((docstrings(each)[name] for each in lineage(section) if name in docstrings(each)), "")
        if (field := section.model_fields.get(name)) and name != "kind":
            default = "required" if field.is_required() else written(field.default)
            yield Key(name, Annotated[field.annotation, field], default, meaning)
        elif get_origin(hint) is ClassVar and name.islower():
            yield Key(name, get_args(hint)[0], "", meaning)


def unwrapped(annotation: Any) -> tuple[Any, list[Any]]:
    """A type, and all its constraints and validators."""
    if get_origin(annotation) is not Annotated:
        return annotation, []
    inner, *notes = get_args(annotation)
    return inner, [each for note in notes for each in (note.metadata if isinstance(note, FieldInfo) else [note])]


def reader(notes: list[Any], kind: type) -> Any:
    return next((note.func for note in notes if isinstance(getattr(note, "func", None), kind)), None)


def parts(annotation: Any, path: str) -> Iterator[tuple[Any, list[Any], str]]:
    """Each type within one, with its notes and its dotted path."""
    kind, notes = unwrapped(annotation)
    yield kind, notes, path
    origin, inner = get_origin(kind), get_args(kind)
    for each in inner if origin in (Union, UnionType) else inner[-1:] if origin in (dict, list) else ():
        yield from parts(each, path + {dict: ".NAME", list: ".N"}.get(origin, ""))


def places(section: type[Section] = Scenario, path: str = "") -> Iterator[tuple[type[Section], str]]:
    """Each section that a scenario can hold, and where. Rules are given once, as the scenario's own."""
    yield section, path
    for owner in (*reversed(shared_sections(section)), section):
        for key in keys_of(owner):
            for kind, _, where in parts(key.annotation, f"{path}.{key.name}".lstrip(".")):
                if kind is Rule and section is Scenario:
                    yield from (each for rule in KINDS.values() for each in places(rule, where))
                if isinstance(kind, type) and issubclass(kind, Section):
                    yield from places(kind, where)


@cache
def paths() -> dict[type[Section], list[str]]:
    found: dict[type[Section], list[str]] = {}
    for section, path in dict.fromkeys(places()):
        found.setdefault(section, []).extend([path] if path else [])
    return found


def sections() -> dict[str, type[Section]]:
    """By the name of its class: each that a scenario or a stock file can hold, and those that they derive from."""
    return {each.__name__: each for held in (*paths(), StockFile) for each in lineage(held)}


def bounds(low: float | None, high: float | None, above: bool = False, below: bool = False) -> str:
    if low is not None and high is not None and not (above or below):
        return f" from {number(low)} to {number(high)}"
    ends = ((">" if above else "≥", low), ("<" if below else "≤", high))
    return " and".join(f" {sign} {number(end)}" for sign, end in ends if end is not None)


def value_of(annotation: Any, table: str, plural: bool = False) -> str:
    """What a key may hold, in words. `table` is the title under which any columns stand."""
    kind, notes = unwrapped(annotation)
    origin, inner = get_origin(kind), [each for each in get_args(kind) if each is not NoneType]
    limits = {
        name: getattr(note, name)
        for note in notes
        for name in ("ge", "gt", "le", "lt", "min_length", "max_length")
        if hasattr(note, name)
    }
    if reader(notes, TableReader):
        return f"[table{'s' * plural}](#{anchor(table)})"
    if procedures := reader(notes, ProcedureReader):
        return listed([f"`{name}`" for name in (*procedures.built_in, "file.py:function")], "or")
    if origin in (Union, UnionType):
        if any(Tag("<by year>") in unwrapped(each)[1] for each in inner):
            return f"{value_of(inner[0], table)}, by year"
        return ", or ".join(value_of(each, table) for each in inner)
    if origin is Literal:
        return listed([written(each) for each in inner], "or")
    if origin is list:
        return f"list of {limits.get('max_length', '')} {value_of(inner[0], table, plural=True)}".replace("  ", " ")
    if origin is dict:
        return f"by {'name' if inner[0] is str else value_of(inner[0], table)}: {value_of(inner[1], table)}"
    if kind is FittedModel:
        return "a file from `fleetabm fit`"
    if issubclass(kind, Section):
        return link(TITLES[kind.__name__])
    low, high = limits.get("ge", limits.get("gt")), limits.get("le", limits.get("lt"))
    return _WORDS[kind] + "s" * (plural and kind is not str) + bounds(low, high, "gt" in limits, "lt" in limits)


def row(names: str, value: str, default: str, text: str) -> str:
    meaning, _, stated = " ".join(text.split()).partition(" Default: ")
    if value.startswith("by name") and (keyed := re.match(r"By ([\w\- ]+)[:.] (.)(.*)", meaning)):
        value, meaning = value.replace("name", keyed[1], 1), keyed[2].upper() + keyed[3]
    cells = (names, value, stated.removesuffix(".") or default, meaning.removesuffix("."))
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def column_rows(table: TableReader) -> Iterator[str]:
    alike: dict[int, tuple[Column, list[str]]] = {}
    for name, column in table.columns.items():
        alike.setdefault(id(column), (column, []))[1].append(f"`{name}`")
    for column, names in alike.values():
        value = _COLUMN_WORDS.get(column.kind, column.kind)
        if "number" in value:
            value += bounds(
                *(end if math.isfinite(end) else None for end in (column.low, column.high)), column.above_low
            )
        needed = column.default is None and not (column.optional or column.sparse)
        shown = f"{names[0]} to {names[-1]}" if len(names) > 1 else names[0]
        default = "required" if needed else written(column.default)
        yield row(shown, value + ", or empty" * column.sparse, default, column.meaning)


def tables_of(key: Key) -> list[TableReader]:
    return [table for _, notes, _ in parts(key.annotation, "") if (table := reader(notes, TableReader))]


def preamble(section: type[Section], pages: Sequence[str]) -> str:
    """Where it stands in the file, and whose keys it takes too."""
    said = []
    where = paths().get(section, [])
    if kind := section.model_fields.get("kind"):
        stated = f'`kind = "{get_args(kind.annotation)[0]}"`' + " (the default)" * is_usual_kind(section)
        said.append(
            f"A [rule](#rule) of {stated}." if issubclass(section, Rule) else f"At `{where[0]}`, with {stated}."
        )
    elif 0 < len(where) <= _MOST_PLACES:
        said.append(f"At {listed([f'`{path}`' for path in where], 'and')}.")
    if shared := [link(TITLES[each.__name__]) for each in shared_sections(section) if each is not Rule]:
        said.append(f"It also takes the keys of {listed(shared, 'and')}.")
    return " ".join([*said, *(f"[Read more]({page})." for page in pages)])


def is_usual_kind(section: type[Section]) -> bool:
    """A fixed stock's kind has a default too, but only its `catch_rate` implies it."""
    return not section.model_fields["kind"].is_required() and "catch_rate" not in section.model_fields


def section_text(section: type[Section], title: str, *pages: str) -> Iterator[str]:
    yield f"### {title}"
    yield inspect.cleandoc(section.__doc__ or "")
    if said := preamble(section, pages):
        yield said
    titles: dict[TableReader, str] = {}
    rows = []
    for key in keys_of(section):
        under = [titles.setdefault(table, f"{title}: `{key.name}`") for table in tables_of(key)]
        rows.append(row(f"`{key.name}`", value_of(key.annotation, "".join(under)), key.default, key.meaning))
    yield "\n".join(["| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows])
    for table, heading in titles.items():
        yield f"#### {heading}"
        yield "\n".join(["| Column | Value | Default | Meaning |", "|---|---|---|---|", *column_rows(table)])


def reference() -> str:
    classes = sections()
    contents = [
        f"| {link(chapter)} | {', '.join(link(title) for title, *_ in entries.values())} |"
        for chapter, entries in OUTLINE.items()
    ]
    blocks = [INTRODUCTION.rstrip(), "\n".join(["| Chapter | Sections |", "|---|---|", *contents])]
    for chapter, entries in OUTLINE.items():
        blocks.append(f"## {chapter}")
        for name, entry in entries.items():
            blocks += section_text(classes[name], *entry)
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
