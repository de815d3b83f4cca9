"""The schema of a user's own covariates of area choice: tables by zone and date, and Python functions."""

import re
from collections.abc import Collection
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, PlainValidator, ValidationInfo, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.procedures import OwnProcedure, procedure_of
from fleetabm.scenario.section import Files, Section
from fleetabm.scenario.tables import NAME, Column, open_rows, read_columns

_KEYS = {"zone": NAME, "date": Column("time")}


def _table(value: Any, info: ValidationInfo) -> pd.DataFrame:
    files = info.context or Files()
    if isinstance(value, pd.DataFrame) and (files.tables_checked or id(value) in files.checked_ids):
        return value
    table = open_rows(value, files)
    names = [name.strip().casefold() for name in table.columns]
    keys = {name: column for name, column in _KEYS.items() if name in names}
    if not keys or len(keys) == len(names):
        raise InputError(f"{table.source} needs a column 'zone' or 'date' or both, and one for each covariate.")
    return read_columns(table, {name: keys.get(name, Column(low=-np.inf)) for name in names}, tuple(keys))


def columns_of(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name not in _KEYS]


class OwnCovariates(Section):
    """Each column of `tables` but `zone` and `date` is a covariate. `functions` are `file.py:name`, by covariate."""

    tables: Annotated[
        list[Annotated[pd.DataFrame, PlainValidator(_table)]],
        BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    ] = []
    functions: dict[str, Annotated[OwnProcedure, procedure_of(())]] = {}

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
