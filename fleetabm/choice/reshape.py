"""Data with one row a case, turned into long data."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd

from fleetabm.choice.columns import as_text, column, label
from fleetabm.choice.problems import ChoiceDataError
from fleetabm.errors import InputError, listing, suggestion


def repeat_rows(
    data: pd.DataFrame, labels: list[str], choice: str | None, codes: Sequence[str], names: tuple[str, str, str]
) -> pd.DataFrame:
    """Each row once for each alternative. `names` are the new columns: row number, alternative, whether chosen."""
    case, alternative, chosen = names
    rows, options = np.divmod(np.arange(len(data) * len(labels)), len(labels))
    long = data.take(rows).reset_index(drop=True)
    long[case], long[alternative] = rows, pd.Categorical.from_codes(options, labels)
    if choice is not None:
        text = as_text(column(data, choice), choice)
        positions = {code: position for position, code in enumerate(codes)}
        picked = np.array([*(positions.get(each, -1) for each in text.labels), -1])[text.codes]
        if (bad := picked < 0).any():
            raise ChoiceDataError(
                f"Column '{choice}' holds {listing(data[choice][bad].unique())} in the rows labelled "
                f"{listing(data.index[bad], 5)}, but the alternatives are {listing(codes)}."
            )
        long[chosen] = picked[rows] == options
    return long


def wide_to_long(
    data: pd.DataFrame,
    *,
    alternatives: Sequence[Hashable] | Mapping[Hashable, str],
    varying: Mapping[str, str | Mapping[Hashable, str | float]],
    choice: str | None = None,
) -> pd.DataFrame:
    """Long data, with the new columns `case` (the row's position, from 0), `alternative` and `chosen`.

    `alternatives` lists their names, or maps the codes in the column `choice` to names. `varying` says where each
    long column comes from: a pattern such as "price.{}", or a mapping from each alternative to a column or a number.
    Other columns are repeated. Leave `choice` out for data with no outcome.
    """
    codes = [label(each) for each in alternatives]
    labels = [label(each) for each in alternatives.values()] if isinstance(alternatives, Mapping) else codes
    if isinstance(alternatives, str) or len(labels) < 2 or len(set(labels)) < len(labels):
        raise InputError(f"alternatives= needs two or more different names, not {alternatives!r}.")
    stacked = {}
    used: set[str] = set()
    for name, source in varying.items():
        if isinstance(source, str) and "{}" not in source:
            raise InputError(f"The pattern '{source}' for '{name}' needs {{}} where the alternative's name goes.")
        sources: dict[str, str | float] = (
            {each: source.replace("{}", each) for each in labels}
            if isinstance(source, str)
            else {label(each): value for each, value in source.items()}
        )
        for each in sources.keys() - labels:
            raise InputError(f"varying['{name}'] names '{each}', which is no alternative. {suggestion(each, labels)}")
        if absent := [each for each in labels if each not in sources]:
            raise InputError(f"varying['{name}'] has nothing for {listing(absent)}. Give a column or a number.")
        parts = [sources[each] for each in labels]
        used.update(part for part in parts if isinstance(part, str))
        series = [column(data, part) if isinstance(part, str) else pd.Series(part, data.index) for part in parts]
        order = np.arange(len(data) * len(labels)).reshape(len(labels), -1).T.ravel()
        stacked[name] = pd.concat(series, ignore_index=True).take(order).reset_index(drop=True)
    rest = data.drop(columns=list(used))
    names = ("case", "alternative", "chosen")
    new = [*names, *stacked]
    if taken := [name for name in new if (name in rest.columns and name != choice) or new.count(name) > 1]:
        raise InputError(f"The long data would have two columns named {listing(dict.fromkeys(taken))}. Rename one.")
    return repeat_rows(rest, labels, choice, codes, names).assign(**stacked)
