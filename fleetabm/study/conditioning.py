"""From a logbook to a scenario of the real fleet, with and without a closure."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from fleetabm.experiment.runner import Progress
from fleetabm.inputs.logbook import Logbook
from fleetabm.scenario.files import load_stock_file
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import file_hash
from fleetabm.study.closure import closure_rule
from fleetabm.study.fitting import Fitter
from fleetabm.study.history import History
from fleetabm.study.reference import ReferenceYears
from fleetabm.study.specification import load_specification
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
    history = History.of(logbook, test_from)
    fitter = Fitter(history, specification, source)
    rule = closure_rule(history, Path(close), only, season)
    reference = ReferenceYears(history, reference_years)
    fleet = reference.fleet(specification.window_days)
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
    model = fitter.fit(progress).model
    return unfitted.with_settings({f"fleets.{FLEET}.area_choice": {"model": model}}).with_settings(settings)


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
