"""Fitting area choice to a logbook's earlier trips."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from fleetabm import choice
from fleetabm.choice.formula import parse
from fleetabm.errors import InputError
from fleetabm.experiment.runner import Progress
from fleetabm.fleet.covariates import COVARIATES
from fleetabm.fleet.trips import Field
from fleetabm.geography.zones import RegularGrid
from fleetabm.scenario.section import require_known
from fleetabm.study.choice_sets import choice_sets, long_frame
from fleetabm.study.history import History
from fleetabm.study.specification import FitSpecification
from fleetabm.study.validation import validate

if TYPE_CHECKING:
    from fleetabm.choice import ChoiceResults, FittedModel

DEFAULT_TERMS = ("distance", "expected_revenue", "no_information", "habit")


@dataclass(frozen=True)
class LogbookFit:
    """`results` is statsmodels' view of the fit. `model` is what vessels act on, and what is saved."""

    results: "ChoiceResults"
    model: "FittedModel"

    @property
    def validation(self) -> pd.DataFrame:
        """The model and three naive rivals, scored on the trips that the fit never saw."""
        return pd.DataFrame(self.model.metadata["validation"])

    @property
    def notes(self) -> list[str]:
        return list(self.model.metadata["notes"])


class Fitter:
    """Checks a specification against a logbook at once, and fits it when asked."""

    def __init__(self, history: History, specification: FitSpecification, source: str) -> None:
        self._history, self._specification = history, specification
        self._notes = list(history.notes)
        terms = [term for term in DEFAULT_TERMS if term != "distance" or history.distance is not None]
        self._formula = specification.formula or f"chosen ~ {' + '.join(terms)}"
        if specification.formula is None and history.distance is None:
            self._notes.append("The model has no distance, since the logbook does not place both its ports and zones.")
        parsed = parse(self._formula, specification.family == "multinomial")
        if parsed.outcome != "chosen":
            raise InputError(f"{source}: the formula must begin 'chosen ~', not '{parsed.outcome} ~'.")
        self._covariates = [name for name in parsed.variables if name != "zone"]
        require_known(f"{source}: formula", "covariate", self._covariates, COVARIATES[Field.AREA])
        if "distance" in self._covariates and history.distance is None:
            raise InputError(
                f"{source}: distance needs the columns lon, lat, port_lon and port_lat. Name them with --column."
            )
        self._options = self._family_options(source)

    def _family_options(self, source: str) -> dict[str, Any]:
        specification, areas = self._specification, self._history.areas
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

    def _training_data(self, progress: Progress) -> pd.DataFrame:
        history, size = self._history, self._specification.sample_alternatives
        frames, done = [], 0
        for positions, columns in choice_sets(history, self._covariates, self._specification):
            if (train := ~history.is_test[positions]).any():
                frame = long_frame(history, positions[train], {name: each[train] for name, each in columns.items()})
                if size:
                    frame = choice.sample_alternatives(frame, case="trip", chosen="chosen", size=size, seed=done)
                frames.append(frame)
            done += len(positions)
            progress("Building choice sets", done, len(history.trips))
        return pd.concat(frames, ignore_index=True)

    def fit(self, progress: Progress) -> LogbookFit:
        history, specification = self._history, self._specification
        progress("Building choice sets", 0, len(history.trips))
        data = self._training_data(progress)
        progress("Fitting", 0, 2)
        estimator = getattr(choice, f"{specification.family.capitalize()}Logit")
        groups = "vessel" if specification.standard_errors == "cluster" else None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                results = estimator.from_formula(
                    self._formula, data, case="trip", alternative="zone", fixed=specification.fixed, **self._options
                ).fit(specification.standard_errors, groups)
            except InputError as error:
                raise type(error)(
                    f"{history.logbook.source}, the trips before {history.test_from:%Y-%m-%d}: {error} "
                    "Use --spec to change the model."
                ) from None
        progress("Fitting", 1, 2)
        model = results.fitted_model()
        model.metadata.update(
            logbook=history.logbook.source,
            synthetic=history.logbook.synthetic,
            step=specification.step,
            window_days=specification.window_days,
            zones=len(history.areas),
            fitted_trips=int((~history.is_test).sum()),
            test_from=f"{history.test_from:%Y-%m-%d}",
            validation=validate(history, model, choice_sets(history, self._covariates, specification)),
            # Kept with the model, so that a doubt about the fit reaches every report that is built on it.
            notes=[*self._notes, *(str(each.message) for each in caught if issubclass(each.category, UserWarning))],
        )
        progress("Fitting", 2, 2)
        return LogbookFit(results, model)
