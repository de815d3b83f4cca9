"""From a logbook to a scenario of the real fleet, with and without a closure."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from fleetabm.choice.formula import parse
from fleetabm.errors import InputError
from fleetabm.experiment.runner import Progress
from fleetabm.fleet.covariates import RIGGING_LOGSUM
from fleetabm.inputs.logbook import Logbook
from fleetabm.scenario.files import load_stock_file
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import file_hash
from fleetabm.study.cases.logbook import years_back
from fleetabm.study.closure import closure_rule
from fleetabm.study.fitting import Fitter
from fleetabm.study.reference import ReferenceYears
from fleetabm.study.specification import AREA_KEYS, SHARED_KEYS, FitSpecification, load_specification
from fleetabm.study.stock_conditioning import Grounds, conditioned_stock, fixed_stock

FLEET = "logbook"
REPLICATES = 20


def study_scenario(
    logbook: Logbook,
    close: str | Path,
    only: Sequence[str],
    season: str | None,
    stock: str | Path | None,
    test_from: str | date | None,
    reference_years: tuple[int, int] | None,
    spec: str | Path | Mapping[str, Any] | None,
    settings: Mapping[str, Any],
    progress: Progress,
) -> Scenario:
    """Condition, then fit. The fit is the long part, so every input is checked before it."""
    source, specification = load_specification(spec, logbook)
    stock_file = None if stock is None else load_stock_file(stock)
    _require_area_choice_only(specification, source)
    fitter = Fitter(logbook, ["area"], specification, source, test_from)
    history = fitter.history
    rule = closure_rule(history, Path(close), only, season)
    reference = ReferenceYears(history, reference_years)
    fleet = reference.fleet(specification.window_days)
    if any(years_back("area", name) for name in fitter.utilities["area"].covariates):
        fleet["last_year"] = reference.last_year(specification.step)
    grounds = Grounds(
        history.areas,
        effort=reference.yearly("effort").reindex(history.areas.index, fill_value=0.0).to_numpy(),
        effort_by_month=reference.yearly("effort", "month").reindex(range(1, 13), fill_value=0.0).to_numpy(),
        catch_rate=reference.catch_rate,
        price=reference.prices(),
    )
    sources = {logbook.source: logbook.sha256, Path(close).name: file_hash(Path(close))}
    notes = [*_account_of(logbook), *reference.notes]
    progress("Conditioning", 0, 1)
    if stock_file is None:
        stock_name, stock_data, catchability = "target", fixed_stock(grounds), 1.0
    else:
        path, life = stock_file
        stock_data, catchability = conditioned_stock(life, str(path), grounds, specification.step)
        stock_name = path.stem.replace(".", "-")  # a dot would part the keys of --set
        sources[path.name] = file_hash(path)
        notes.append(
            f"The stock starts in equilibrium with the reference years' effort, at F = {life.current_f:g}. The "
            "logbook's trips are taken to cause all of that F, so the stock is only as large as their landings imply."
        )
    progress("Conditioning", 1, 1)
    data = {
        "name": f"Closure of {', '.join(rule['outline']['name']) if len(rule['outline']) <= 3 else Path(close).stem}",
        "synthetic": logbook.synthetic,
        "first_year": reference.last + 1,
        "step": specification.step,
        "replicates": REPLICATES,
        "notes": notes,
        "areas": history.areas,
        "ports": history.ports,
        "stocks": {stock_name: stock_data},
        "fleets": {FLEET: fleet | {"catchability": {stock_name: catchability}}},
        "regimes": {"baseline": {}, "closure": {"rules": [rule]}},
        "reference": reference.observed(),
        "sources": sources,
    }
    unfitted = Scenario.checked(data, f"the scenario made from {logbook.source}")
    unfitted.with_settings(settings)
    model = fitter.fit(progress)["area"].model
    return unfitted.with_settings({f"fleets.{FLEET}.area_choice": {"model": model}}).with_settings(settings)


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
