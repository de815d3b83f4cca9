"""Fishing vessels that choose, on stocks that respond."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fleetabm.errors import InputError
from fleetabm.permission import allow_python

if TYPE_CHECKING:
    from fleetabm.api.logbooks import fit_decisions, run_backtest, run_demo, run_study
    from fleetabm.api.scenarios import calibrate, run, sweep
    from fleetabm.experiment.results import Results, open_results
    from fleetabm.fleet.own_covariates import Outlook
    from fleetabm.fleet.vessel import AreaOptions, Vessel
    from fleetabm.inputs.assessments.assessment import StockAssessment, read_assessment
    from fleetabm.inputs.logbooks.data_sets import DataSet, read_data
    from fleetabm.inputs.logbooks.logbook import Logbook, read_logbook
    from fleetabm.management.advice.briefing import Briefing
    from fleetabm.management.steering.prospects import Prospects
    from fleetabm.model import Fishery
    from fleetabm.scenario.files import load_scenario
    from fleetabm.scenario.schema import Scenario
    from fleetabm.study.estimation import DecisionFit

__all__ = [
    "AreaOptions",
    "Briefing",
    "DataSet",
    "DecisionFit",
    "Fishery",
    "InputError",
    "Logbook",
    "Outlook",
    "Prospects",
    "Results",
    "Scenario",
    "StockAssessment",
    "Vessel",
    "allow_python",
    "calibrate",
    "fit_decisions",
    "load_scenario",
    "open_results",
    "read_assessment",
    "read_data",
    "read_logbook",
    "run",
    "run_backtest",
    "run_demo",
    "run_study",
    "sweep",
]

# Imported on first use, so that `fleetabm --help` does not wait for numba and Mesa.
_MODULES = {
    "api.logbooks": ("fit_decisions", "run_backtest", "run_demo", "run_study"),
    "api.scenarios": ("calibrate", "run", "sweep"),
    "experiment.results": ("Results", "open_results"),
    "fleet.own_covariates": ("Outlook",),
    "fleet.vessel": ("AreaOptions", "Vessel"),
    "inputs.assessments.assessment": ("StockAssessment", "read_assessment"),
    "inputs.logbooks.data_sets": ("DataSet", "read_data"),
    "inputs.logbooks.logbook": ("Logbook", "read_logbook"),
    "management.advice.briefing": ("Briefing",),
    "management.steering.prospects": ("Prospects",),
    "model": ("Fishery",),
    "scenario.files": ("load_scenario",),
    "scenario.schema": ("Scenario",),
    "study.estimation": ("DecisionFit",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
