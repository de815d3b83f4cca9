"""From a logbook to a scenario of the real fleet, with and without closures."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.choice.formula import parse
from fleetabm.clock import month_edges, step_edges
from fleetabm.errors import InputError
from fleetabm.experiment.runner import Progress
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.fleet.spans import days_looked_back
from fleetabm.inputs.logbooks.logbook import Logbook
from fleetabm.scenario.rules.closures import Closure
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import file_hash
from fleetabm.study.cases.logbook import years_back
from fleetabm.study.closure import BASELINE, CLOSURE, Part, closure_cautions, closure_rule
from fleetabm.study.fitting import Fitter
from fleetabm.study.history import Setting
from fleetabm.study.matching import FLEET, YEARS, match, whole_run
from fleetabm.study.reference import ReferenceYears
from fleetabm.study.specification import AREA_KEYS, SHARED_KEYS, FitSpecification, load_specification
from fleetabm.study.stock_conditioning import Grounds
from fleetabm.study.stock_source import study_stock
from fleetabm.study.welfare import static_welfare

REPLICATES = 20
Spec = str | Path | Mapping[str, Any] | None


class Prepared(NamedTuple):
    """What is worked out from the real trips: the scenario to run, the rows that the fit left out, and `tables`."""

    scenario: Scenario
    left_out: pd.DataFrame
    tables: dict[str, pd.DataFrame]


class AreaFit(NamedTuple):
    """What a study keeps of a `DecisionFit`. The rest holds the choice sets, which may be gigabytes."""

    model: FittedModel
    left_out: pd.DataFrame
    specifications: dict[str, FittedModel]


class Study:
    """A logbook with its model of area choice. The fit is the long part, so every input is checked before it."""

    def __init__(self, logbook: Logbook, spec: Spec, test_from: str | date | None, setting: Setting) -> None:
        source, self.specification = load_specification(spec, logbook)
        _require_area_choice_only(self.specification, source)
        self._fitter = Fitter(logbook, ["area"], self.specification, source, test_from, setting)
        self.history, self._setting = self._fitter.history, setting

    def prepared(
        self,
        designs: Mapping[str, list[Part]],
        reference_years: tuple[int, int] | None,
        stock: str | Path | None,
        match_map: bool,
        settings: Mapping[str, Any],
        progress: Progress,
    ) -> Prepared:
        """The user's `settings` are laid over the scenario last."""
        reference = ReferenceYears(self.history, reference_years)
        scenario = self.scenario(
            designs, reference, reference.last + 1, stock, progress, settings.get("sample_share", 1)
        )
        # Only to check them. Those for the model must wait for it.
        scenario.with_settings({key: value for key, value in settings.items() if ".area_choice." not in key})
        fit = self.fit(progress)
        scenario = self.with_model(scenario, fit.model, reference)
        scenario = self.matched(scenario, progress) if match_map else scenario
        sized = scenario.with_settings({key: settings[key] for key in settings.keys() & {"years", "first_year"}})
        # The F of other fleets stays, whatever rules are set.
        rules = settings.get("rules", self.lasting_closures(sized))
        later = {key: value for key, value in settings.items() if key != "rules"}
        scenario = scenario.with_settings({"rules": [*scenario.as_data()["rules"], *rules], **later})
        models = self.rivals(fit, progress)
        progress("Valuing the closures", 0, 1)
        tables = static_welfare(scenario, self.history, self.specification, models, reference)
        progress("Valuing the closures", 1, 1)
        return Prepared(scenario, fit.left_out, tables)

    def scenario(
        self,
        designs: Mapping[str, list[Part]],
        reference: ReferenceYears,
        first_year: int,
        stock: str | Path | None,
        progress: Progress,
        sample_share: object = 1,
    ) -> Scenario:
        """The conditioned scenario, whose vessels have no model yet."""
        history, step, logbook = self.history, self.specification.step, self.history.logbook
        regimes = {name: {"rules": [closure_rule(history, part) for part in parts]} for name, parts in designs.items()}
        fleet = reference.fleet()
        grounds = Grounds(
            history.areas,
            effort=reference.yearly("effort").reindex(history.areas.index, fill_value=0.0).to_numpy(),
            effort_by_month=reference.yearly("effort", "month").reindex(range(1, 13), fill_value=0.0).to_numpy(),
            catch_rate=reference.catch_rate,
            price=reference.prices(),
        )
        parts = [part for each in designs.values() for part in each]
        files = [*(part.close for part in parts), *map(Path, filter(None, self._setting))]
        notes = [*_account_of(logbook), *reference.notes, *reference.about_scopes(parts)]
        progress("Conditioning", 0, 1)
        fish = study_stock(stock, grounds, step, range(reference.first, reference.last + 1), sample_share)
        progress("Conditioning", 1, 1)
        data = {
            "name": _title(designs, regimes),
            "synthetic": logbook.synthetic,
            "first_year": first_year,
            "step": step,
            "years": max([10, *(part.first_year - first_year + 5 for part in parts if part.first_year)]),
            "replicates": REPLICATES,
            "notes": [*notes, *fish.notes],
            "areas": history.areas,
            "ports": history.ports,
            "coast": history.coast,
            "stocks": {fish.name: fish.keys},
            "fleets": {FLEET: fleet | fish.fleet},
            "rules": fish.rules,
            "regimes": {BASELINE: {}, **regimes},
            "reference": reference.observed(),
            "sources": logbook._hashes | {path.name: file_hash(path) for path in files} | fish.hashes,
        }
        scenario = Scenario.checked(data, f"the scenario made from {logbook.source}")
        rules = {name: scenario.rules_of(name, Closure) for name in designs}
        cautions = [each for name in designs for each in closure_cautions(name, rules[name], history, reference)]
        return scenario.with_settings({"cautions": [*cautions, *fish.cautions]})

    def fit(self, progress: Progress) -> AreaFit:
        fit = self._fitter.fit(progress)["area"]
        return AreaFit(fit.model, fit.left_out, fit.specifications)

    def rivals(self, fit: AreaFit, progress: Progress) -> dict[str, FittedModel]:
        """Each specification by name, with that of the fit first. A user's own is set beside the default ones."""
        if fit.specifications:
            return fit.specifications
        history, models = self.history, {"as specified": fit.model}
        shared = self.specification.model_dump(include={*SHARED_KEYS, "sample_alternatives"})
        with suppress(InputError):
            fitter = Fitter(history.logbook, ["area"], FitSpecification(**shared), "", history.test_from, self._setting)
            models |= fitter.fit(progress)["area"].specifications
        return models

    def with_model(self, scenario: Scenario, model: FittedModel, reference: ReferenceYears) -> Scenario:
        """The scenario whose vessels act on this model, and remember as much as it needs."""
        specification, names = self.specification, model.variables
        fleet: dict[str, Any] = {"area_choice": {"model": model, **specification.only(names)}}
        if any(years_back("area", name) for name in names):
            fleet["last_year"] = reference.last_year(specification.step)
        # What a user's function asks for is not known beforehand.
        days = np.inf if specification.functions else max([specification.window_days, *map(days_looked_back, names)])
        if len(recent := reference.recent_trips(month_edges(scenario.first_year, 1)[0], days)):
            fleet["recent_trips"] = recent
        notes = [
            *scenario.notes,
            *[_OWN_TABLES] * any("date" in table for table in specification.only(names)["tables"]),
        ]
        return scenario.with_settings(
            {f"fleets.{FLEET}.{key}": value for key, value in fleet.items()} | {"notes": notes}
        )

    def lasting_closures(self, scenario: Scenario) -> list[Closure]:
        """The past closures that still hold when the run begins, or that come later."""
        return [rule for rule in self.history.availability.rules if any(map(rule.in_force, scenario.run_years))]

    def matched(self, scenario: Scenario, progress: Progress) -> Scenario:
        """With the constants that give the baseline's first years the real map."""
        assert scenario.reference is not None
        short = scenario.with_settings({"years": YEARS, "regimes": {BASELINE: {}}})
        short = short.with_settings({"rules": [*short.rules, *self.lasting_closures(short)]})
        days = step_edges("day", scenario.first_year, YEARS)[:-1]
        ever_open = self.history.availability.open_share(days).any(axis=0)
        real = np.where(ever_open, scenario.by_area(scenario.reference.areas, "days"), np.nan)
        if not np.nansum(real):
            raise InputError("--past-closures still closes every zone that was fished. Give them a last_date.")
        found, unmatched = match(short, real, whole_run, progress)
        if (constants := found.fleets[FLEET].area_choice.constants) is None:
            return scenario
        note = (
            f"Each zone has a constant, set so that the baseline's first {YEARS} years match the logbook's map. That "
            f"match is therefore no test of the model. Without them, {unmatched:.0%} of the effort would be misplaced."
        )
        return scenario.with_settings(
            {f"fleets.{FLEET}.area_choice.constants": constants, "notes": [*scenario.notes, note]}
        )


_OWN_TABLES = (
    "After the last date of one of your tables, its last year repeats, or its last values if it is shorter than a year."
)


def _title(designs: Mapping[str, list[Part]], regimes: Mapping[str, Any]) -> str:
    if list(designs) != [CLOSURE] or len(designs[CLOSURE]) > 1:
        return "Closure designs compared" if len(designs) > 1 else f"Closure: {', '.join(designs)}"
    names = regimes[CLOSURE]["rules"][0]["outline"]["name"]
    return f"Closure of {', '.join(names) if len(names) <= 3 else designs[CLOSURE][0].close.stem}"


def _require_area_choice_only(specification: FitSpecification, source: str) -> None:
    """A study's fleet has one rigging, lands at home, keeps its trips, and gets its cost a km from the logbook."""
    remedy = "Remove it, or use `fleetabm fit` and give the models to a scenario."
    if ignored := specification.model_fields_set - AREA_KEYS - SHARED_KEYS:
        raise InputError(f"{source}: a study fits only area choice, and would ignore '{min(ignored)}'. {remedy}")
    names = (
        parse(specification.formula, specification.family == "multinomial").variables if specification.formula else []
    )
    if unusable := {RIGGING_LOGSUM, "travel_cost"}.intersection(names):
        raise InputError(f"{source}: a study's formula cannot have {min(unusable)}. {remedy}")


def _account_of(logbook: Logbook) -> list[str]:
    summary = logbook.summary()
    notes = [
        f"The study uses {summary['trips']:,} trips of {logbook.source}, by {summary['vessels']:,} vessels in "
        f"{summary['zones']:,} zones. Its totals are those of these trips, not scaled up to a whole fleet."
    ]
    notes += logbook.omissions()
    for role in ("gear", "species"):
        if role in logbook.columns:
            notes.append(f"All trips form one fleet on one stock, whatever their {role}.")
    return [*notes, *logbook.notes]
