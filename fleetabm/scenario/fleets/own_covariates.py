"""The schema of a user's own covariates of area choice: tables by zone and date, and Python functions."""

import re
from collections.abc import Collection
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, model_validator

from fleetabm.errors import InputError
from fleetabm.inputs.table import Table
from fleetabm.scenario.procedures import OwnProcedure, procedure_of
from fleetabm.scenario.section import Section
from fleetabm.scenario.tables import Column, read_columns, table_of

_KEYS = {
    "zone": Column("text", optional=True, meaning="Every area needs a row. Give `zone`, `date` or both."),
    "date": Column("time", optional=True, meaning="A value holds from its date until that zone's next."),
}
_VALUES = Column(low=-np.inf, meaning="A column for each covariate, named in lower case.")


def _read(table: Table) -> pd.DataFrame:
    names = [name.strip().casefold() for name in table.columns]
    keys = {name: column for name, column in _KEYS.items() if name in names}
    if not keys or len(keys) == len(names):
        raise InputError(f"{table.source} needs a column 'zone' or 'date' or both, and one for each covariate.")
    return read_columns(table, {name: keys.get(name, _VALUES) for name in names}, tuple(keys))


def columns_of(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name not in _KEYS]


class OwnCovariates(Section):
    """Your own covariates of area choice."""

    tables: Annotated[
        list[Annotated[pd.DataFrame, table_of(_KEYS | {"COVARIATE": _VALUES}, read=_read)]],
        BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    ] = []
    """Covariates by zone, by date or by both."""
    functions: dict[str, Annotated[OwnProcedure, procedure_of(())]] = {}
    """By covariate: a function of an `Outlook`."""

    @property
    def own_names(self) -> list[str]:
        return [*(name for table in self.tables for name in columns_of(table)), *self.functions]

    def require_used(self, place: str, terms: Collection[str]) -> None:
        for names in (*map(columns_of, self.tables), *([name] for name in self.functions)):
            if not set(names) & set(terms):
                raise InputError(f"{place} has no term for your own covariate '{names[0]}'. Add one, or remove that.")

    def only(self, terms: Collection[str]) -> dict[str, Any]:
        """The keys that these terms need."""
        return {
            "tables": [table for table in self.tables if set(columns_of(table)) & set(terms)],
            "functions": {name: function for name, function in self.functions.items() if name in terms},
        }

    @model_validator(mode="after")
    def _names_suit_a_formula(self) -> Self:
        for number, name in enumerate(names := self.own_names):
            if not re.fullmatch(r"[^\W\d]\w*", name):
                raise InputError(
                    f"'{name}' cannot name a covariate. Use letters, digits and _, and start with a letter."
                )
            if name in names[:number]:
                raise InputError(f"two of your own covariates are called '{name}'. Rename one.")
        return self
