"""The JSON file of a fitted model."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from fleetabm.choice.specification import Specification
from fleetabm.errors import InputError, listing
from fleetabm.inputs.text import read_text

FORMAT, FORMAT_VERSION = "fleetabm.choice", 1


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    format: str
    format_version: int
    specification: Specification
    params: dict[str, float]
    covariance: list[list[float]]
    metadata: dict[str, Any]


def write(
    path: str | os.PathLike[str],
    specification: Specification,
    params: pd.Series,
    covariance: pd.DataFrame,
    metadata: dict,
) -> None:
    names = specification.names
    record = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "specification": asdict(specification),
        "params": dict(zip(names, params[names].tolist(), strict=True)),
        "covariance": covariance.loc[names, names].to_numpy().tolist(),
        "metadata": metadata,
    }
    try:
        text = json.dumps(record, ensure_ascii=False, allow_nan=False, indent=1)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The model cannot be saved, since its metadata or numbers are not plain JSON: {error}"
        ) from error
    try:
        Path(path).write_text(text + "\n", encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"The model cannot be saved as {path}: {error.strerror}.") from error


def _check(record: Record, given: dict[str, Any]) -> None:
    specification = record.specification
    if absent := [each.name for each in fields(Specification) if each.name not in given]:
        raise InputError(f"its specification lacks {listing(absent)}.")
    specification.check()
    factors = specification.parsed.factors
    counts = {key: count for factor in factors for key, count in factor.constant_counts.items()}
    if counts != {key: len(constants) for key, constants in specification.transforms.items()}:
        raise InputError("the constants of its transforms do not match its formula.")
    if set(record.params) != set(specification.names):
        raise InputError(f"its formula calls for the parameters {listing(specification.names)}.")
    size = len(record.params)
    if [len(row) for row in record.covariance] != [size] * size or np.diag(record.covariance).min() < 0:
        raise InputError(f"its covariance is not that of {size} parameters.")
    if any(record.params[name] <= 0 for name in specification.nest_parameters.values()):
        raise InputError("a nest parameter is not positive.")


def read(path: str | os.PathLike[str]) -> tuple[Specification, pd.Series, pd.DataFrame, dict[str, Any]]:
    text = read_text(Path(path))
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged or is not a fitted model: it is not JSON ({error}).") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path} is not a fitted model saved by fleetabm.")
    if (version := content.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version!r}, and this fleetabm reads version {FORMAT_VERSION}. If the file "
            "comes from a newer fleetabm, upgrade."
        )
    try:
        record = Record.model_validate_json(text)
        _check(record, content["specification"])
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path} is damaged: {'.'.join(map(str, first['loc']))}: {first['msg']}.") from error
    except InputError as error:
        raise InputError(f"{path} is damaged: {error}") from error
    names = record.specification.names
    covariance = pd.DataFrame(content["covariance"], names, names, dtype=float)
    return record.specification, pd.Series(content["params"], names, dtype=float), covariance, content["metadata"]
