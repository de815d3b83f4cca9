"""Which decisions to fit to a file, and in what order."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from fleetabm.errors import InputError, listing
from fleetabm.experiment.runner import Progress
from fleetabm.geography.zones import RegularGrid
from fleetabm.inputs.logbooks.data_sets import DataSet
from fleetabm.inputs.logbooks.logbook import Logbook
from fleetabm.inputs.logbooks.reading import Reading
from fleetabm.inputs.logbooks.roles import KIND_NAMES
from fleetabm.randomness import key
from fleetabm.scenario.fleets.decisions import EXITS
from fleetabm.scenario.section import require_known
from fleetabm.study.cases.base import Evidence
from fleetabm.study.cases.logbook import LOGSUMS, LogbookEvidence
from fleetabm.study.cases.recorded import RegisterEvidence, TripEvidence
from fleetabm.study.estimation import DecisionFit, estimate
from fleetabm.study.formulas import Utility, utility_of
from fleetabm.study.history import BARE, History, Setting
from fleetabm.study.specification import AREA_KEYS, FitSpecification

# The kind of file that shows each decision. One comes after those whose log-sum it may hold.
KINDS = {
    **dict.fromkeys(("rigging", "area", "port", "participation"), "logbook"),
    "discards": "observer",
    "compliance": "inspections",
    **dict.fromkeys((*EXITS, "invest"), "vessel_register"),
}


def kind_of(decisions: Sequence[str]) -> str | None:
    """The kind of file that these decisions are fitted to."""
    require_known("--decision", "decision", decisions, KINDS)
    kinds = {KINDS[name]: f"'{name}' is fitted to {KIND_NAMES[KINDS[name]]}" for name in decisions}
    if len(kinds) > 1:
        raise InputError(f"--decision: {', and '.join(kinds.values())}. Fit each file by itself.")
    return next(iter(kinds), None)


class Fitter:
    """Checks a specification against a file at once, and fits it when asked. `source` names the specification."""

    def __init__(
        self,
        data: Logbook | DataSet,
        decisions: Sequence[str],
        specification: FitSpecification,
        source: str,
        test_from: str | date | None,
        setting: Setting = BARE,
    ) -> None:
        _check_file(data, decisions)
        if setting != BARE and not isinstance(data, Logbook):
            raise InputError(f"{data.source} is no logbook, so --past-closures and --coast do nothing. Remove them.")
        self._data, self._specification, self._source = data, specification, source
        self.evidence: Evidence
        if isinstance(data, Logbook):
            self.history = History.of(data, test_from, setting)
            self.evidence, usual = LogbookEvidence(self.history, specification), ["area"]
        elif data.kind == "vessel_register":
            self.evidence = register = RegisterEvidence(data, specification, test_from)
            usual = register.shown
        else:
            self.evidence, usual = TripEvidence(data, test_from), [name for name in KINDS if KINDS[name] == data.kind]
        specified = [name for name in specification.decisions if KINDS[name] == data.kind]
        if not (asked := {*(decisions or [*usual, *specified])}):
            raise InputError(
                f"{data.source}: no vessel leaves or invests by choice, so there is nothing to fit. Name the columns "
                "status and invested with --column."
            )
        self.utilities = self._utilities(asked)
        self._check_keys()
        self._options = self._family_options() if "area" in self.utilities else {}

    def _utilities(self, asked: set[str]) -> dict[str, Utility]:
        """Those of the decisions that were asked for, and of those whose log-sums they hold."""
        utilities = {}
        for name in reversed(KINDS):
            if name in asked:
                utility = utility_of(name, self._specification, self.evidence.lacking(name), asked, self._source)
                for term in (term for term in utility.covariates if term in LOGSUMS):
                    asked = asked | {LOGSUMS[term]}
                    remark = (
                        f"{term} comes from the {LOGSUMS[term]} model of this fit, and holds only with that model and "
                        "the same zones. The standard errors take it as known, so they are somewhat too small."
                    )
                    utility = replace(utility, notes=[*utility.notes, remark])
                utilities[name] = utility
        return dict(reversed(utilities.items()))

    def _check_keys(self) -> None:
        specification, source = self._specification, self._source
        stray = specification.model_fields_set & AREA_KEYS
        if stray and "area" not in self.utilities and (bare := self.utilities.keys() - specification.decisions):
            raise InputError(
                f"{source}: '{min(stray)}' stands above every table, so it is for area choice, which is not being "
                f"fitted. Put the keys of '{min(bare)}' under [{min(bare)}]."
            )
        weighs_areas = "participation" in self.utilities and "logsum" in self.utilities["participation"].covariates
        if weighs_areas and specification.family == "mixed":
            raise InputError(
                f"{source}: participation's logsum needs each vessel's own tastes, which a mixed logit does not "
                "estimate. Fit area choice in another family, or leave logsum out."
            )

    def _family_options(self) -> dict[str, Any]:
        specification, areas, source = self._specification, self.history.areas, self._source
        if specification.family == "mixed":
            return {"random": specification.random, "draws": specification.draws, "panel": "vessel"}
        if specification.family != "nested":
            return {}
        if specification.nest_degrees:
            if "lon" not in areas:
                raise InputError(f"{source}: nest_degrees needs the zones' positions. Give them, or list the nests.")
            cells = RegularGrid(specification.nest_degrees).codes(areas["lon"], areas["lat"])
            nests = areas["area"].groupby(cells).agg(list).to_dict()
        else:
            nests = {name: list(map(str, zones)) for name, zones in (specification.nests or {}).items()}
            require_known(f"{source}: nests", "zone", (zone for each in nests.values() for zone in each), areas["area"])
        return {"nests": nests, "shared_nest_parameter": specification.shared_nest_parameter}

    def fit(self, progress: Progress) -> dict[str, DecisionFit]:
        about = {"source": self._data.source, "synthetic": self._data.synthetic, "held_out": self.evidence.held_out}
        fits: dict[str, DecisionFit] = {}
        for name, utility in self.utilities.items():
            cases = self.evidence.cases(name, utility.covariates, {each: fit.model for each, fit in fits.items()})
            fits[name] = estimate(name, cases, utility, self._specification, self._options, about, progress)
            model = fits[name].model
            model.metadata["fit_id"] = f"{key(name, str(model.params.to_dict())):x}"
            for inner in (LOGSUMS[term] for term in utility.covariates if term in LOGSUMS):
                model.metadata["logsum_of"] = fits[inner].model.metadata["fit_id"]
        return fits


def _check_file(data: Reading, decisions: Sequence[str]) -> None:
    if (kind := kind_of(decisions)) not in (None, data.kind):
        raise InputError(
            f"{data.source} was read as {KIND_NAMES[data.kind]}, and '{decisions[0]}' is fitted to "
            f"{KIND_NAMES[str(kind)]}. Give such a file, or read this one with kind='{kind}'."
        )
    if len(data.fleets) > 1:
        raise InputError(
            f"{data.source} holds the fleets {listing(data.fleets)}, and each has its own news and its own way of "
            "deciding. Pick one with --fleet NAME, or take them as one fleet with --column fleet= (and no name)."
        )
