"""Programs keep working: nothing in surface.txt may go or change. Run this file to add what is new to it."""

import inspect
import re
import runpy
from collections import defaultdict
from operator import attrgetter
from pathlib import Path
from textwrap import TextWrapper
from types import SimpleNamespace
from typing import Literal, get_args, get_origin

import typer.main

import fleetabm
from fleetabm import choice, plots
from fleetabm.cli import app
from fleetabm.economics.finance import Standing
from fleetabm.experiment.behaviour import MEANINGS
from fleetabm.experiment.calibration.specification import Specification
from fleetabm.experiment.columns import COLUMNS
from fleetabm.experiment.folder import MODEL_FILES, TABLES
from fleetabm.fleet.spans import SPANS
from fleetabm.inputs.logbooks.roles import ROLES
from fleetabm.management.advice.assessment import Estimates
from fleetabm.management.advice.briefing import StockBriefing
from fleetabm.management.advice.forecast import Forecast
from fleetabm.management.steering.prospects import StockProspects
from fleetabm.scenario.files import built_in_scenarios
from fleetabm.scenario.stocks.age_structured import StockFile
from fleetabm.study.closure import _Designs
from fleetabm.study.specification import FitSpecification

PINNED = Path(__file__).with_name("surface.txt")
# Users call these classes. How the objects of any other are made is internal.
MADE = ("Fishery", "Comparison")
HANDED_OVER = (StockBriefing, Estimates, Forecast, StockProspects, Standing)
# These also serve the rest of fleetabm. Of any other class, each name with no leading underscore is public.
ONLY = {
    "Fishery": "step running agents regime replicate clock.year clock.step stocks",
    "Scenario": "with_settings drawn nominal",
    "Results": "__getitem__ __contains__ tables folder info scenario",
    "Forecast": "ssb tonnes f_for a_year_on",
    "Outlook": "date areas vessels covariate recent",
}


def setting(name, default):
    return f"{name}={default!r}".replace(" ", "") if isinstance(default, int | float | str) else name


def arguments(function):
    """An argument that may be given by position has its place, and one that must be given has a "!"."""
    given = [each for each in inspect.signature(function).parameters.values() if each.name not in ("self", "cls")]
    for place, each in enumerate(given, 1):
        name = f"{place}:{each.name}" if each.kind <= each.POSITIONAL_OR_KEYWORD else each.name
        open_ended = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        yield f"{name}!" if each.default is each.empty and not open_ended else setting(name, each.default)


def members(kind):
    if kind.__name__ in ONLY:
        return ONLY[kind.__name__].split()
    own = [each for each in kind.__mro__ if each.__module__.startswith("fleetabm")]
    return {name for each in own for name in (*vars(each), *inspect.get_annotations(each)) if name[0] != "_"}


def python_names():
    things = {f"handed over {kind.__name__}": kind for kind in HANDED_OVER}
    for module in (fleetabm, choice, plots):
        yield module.__name__, module.__all__
        things |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    for path, thing in things.items():
        if not inspect.isclass(thing) or thing.__name__ in MADE:
            yield f"{path}()", arguments(thing)
        for name in members(thing) if inspect.isclass(thing) else ():
            yield path, [name]
            if callable(method := getattr(thing, name, None)) and not name.startswith("_"):
                yield f"{path}.{name}()", arguments(inspect.unwrap(method))


def commands():
    program = typer.main.get_command(app)
    yield "command", [*program.commands, *(flag for each in program.params for flag in each.opts)]
    for name, command in program.commands.items():
        for each in command.params:
            flags = [flag for flag in each.opts if flag.startswith("-")] or ["ARGUMENT"]
            yield f"command {name}", [f"{flag}!" if each.required else setting(flag, each.default) for flag in flags]


def keys():
    """Of each kind of settings file: keys with their defaults, the words that they take, and their tables' columns."""
    schema = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "docs" / "generate_reference.py")))
    files = {"scenario": fleetabm.Scenario, "stock file": StockFile, "fit": FitSpecification}
    for file, top in (files | {"designs": _Designs, "calibration": Specification}).items():
        for section, path in dict.fromkeys(schema.places(top)):
            kind = get_args(section.model_fields["kind"].annotation) if "kind" in section.model_fields else ()
            place = " ".join(filter(None, (file, path, *kind)))
            for owner in (*schema.shared_sections(section), section):
                for key in schema.keys_of(owner):
                    field = section.model_fields.get(key.name)
                    required = field and field.is_required()
                    yield place, [f"{key.name}!" if required else setting(key.name, field and field.default)]
                    for part, notes, _ in schema.parts(key.annotation, ""):
                        words = get_args(part) if get_origin(part) is Literal else ()
                        words = getattr(schema.reader(notes, schema.ProcedureReader), "built_in", words)
                        columns = getattr(schema.reader(notes, schema.TableReader), "columns", {})
                        yield place, [f"{key.name}:{word}" for word in words]
                        yield place, [setting(f"{key.name}.{name}", each.default) for name, each in columns.items()]


def other_names():
    yield "built-in scenarios", built_in_scenarios()
    yield from ((f"roles of {kind}", roles) for kind, roles in ROLES.items())
    yield from ((f"covariates of {decision}", names) for decision, names in MEANINGS.items())
    yield "covariates of area", [f"{stem}_DAYS" for stem in SPANS]
    yield "result files", [*(f"{table}.parquet" for table in TABLES), *MODEL_FILES.values()]
    for name, (kind, unit, _) in COLUMNS.items():
        yield f"result columns, {kind} {unit}".strip(), [name]


def surface():
    return {
        (place, name)
        for source in (python_names, commands, keys, other_names)
        for place, names in source()
        for name in names
    }


def pinned():
    lines = re.findall(r"(?m)^([^#\s].*):\n((?:    .*\n)+)", PINNED.read_text(encoding="utf-8"))
    return {(place, name) for place, names in lines for name in names.split()}


def test_the_public_surface_is_what_was_promised():
    now, promised = surface(), pinned()
    assert not sorted(promised - now), "These are gone or changed, which would break users' programs."
    assert not sorted(now - promised), "These would be promised for good. If that is meant, run this file."


def test_the_names_that_are_listed_by_hand_exist(make_scenario):
    scenario = make_scenario()
    model, results = fleetabm.Fishery(scenario), fleetabm.open_results(PINNED.parent / "format-1" / "results")
    outlooks = []
    own = {"functions": {"mine": lambda outlook: outlooks.append(outlook) or 0}, "coefficients": {"mine": 1}}
    fleetabm.Fishery(make_scenario({"fleets.boats.area_choice": own})).step()
    for thing in (model, scenario, results, outlooks[0], Forecast):
        for path in ONLY[getattr(thing, "__name__", type(thing).__name__)].split():
            attrgetter(path)(thing)
    assert model.stocks["fish"].numbers.shape == (6, 6) and model.stocks["fish"].spawning_biomass > 0


if __name__ == "__main__":
    by_place = defaultdict(list)
    for place, name in sorted(surface() | pinned()):
        by_place[place].append(name)
    wrapper = TextWrapper(120, "    ", "    ", break_long_words=False, break_on_hyphens=False)
    heading = '# The public surface. "2:name" may be given second, "name!" is required, and "key:word" is a choice.\n'
    entries = [f"{place}:\n{wrapper.fill(' '.join(names))}\n" for place, names in by_place.items()]
    PINNED.write_text("".join([heading, *entries]), encoding="utf-8", newline="\n")
