"""A stock assessment as one table by year and age, in thousands, kilograms and tonnes."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.inputs.assessments import checks
from fleetabm.inputs.assessments.checks import column
from fleetabm.inputs.assessments.files import Contents, read_files
from fleetabm.inputs.assessments.quantities import QUANTITIES, UNITS, Series, checked_range
from fleetabm.inputs.assessments.seasons import yearly

_SURVEY_COLUMNS = ["survey", "year", "age", "start", "end", "index"]


@dataclass(frozen=True, eq=False)
class StockAssessment:
    """`at_age` is indexed by year and age, and `totals`, as the files give them, by year. A gap is NaN."""

    source: str
    at_age: pd.DataFrame = field(repr=False)
    totals: pd.DataFrame = field(repr=False)
    surveys: pd.DataFrame = field(repr=False)
    plus_group: bool
    mean_f_ages: tuple[int, int] | None
    notes: list[str]
    cautions: list[str]
    _hashes: dict[str, str] = field(repr=False)  # the SHA-256 of each file that was read, for run.json

    @property
    def ssb(self) -> pd.Series:
        """Tonnes at spawning, by year, from the values at age. A year that lacks one of them is left out."""
        return checks.spawning_biomass(self.at_age).dropna().rename("ssb")


def read_assessment(
    source: str | Path, *, numbers_unit: str | None = None, weight_unit: str | None = None
) -> StockAssessment:
    """Read a folder of Lowestoft files or tables, a Lowestoft index file, or one table by year and age.

    `numbers_unit` is `thousands`, `millions`, `billions` or `fish`, and `weight_unit` is `kg`, `g` or `lb`. They hold
    for files that state no unit. Without them those are read as thousands and kg, and checked against any totals.
    """
    units = {"numbers": numbers_unit, "weight": weight_unit}
    for kind, unit in units.items():
        if unit is not None and unit not in UNITS[kind]:
            raise InputError(f"{kind}_unit cannot be '{unit}'. {suggestion(unit, UNITS[kind])}")
    try:
        return _joined(read_files(Path(source)), Path(source).resolve().name, units)
    except InputError as error:
        raise InputError(f"The assessment '{source}': {error}") from None


def _joined(found: Contents, source: str, units: dict[str, str | None]) -> StockAssessment:
    notes, cautions, series = found.notes, found.cautions, _one_each(found.series, found.notes)
    if not series and not found.surveys:
        raise InputError(
            " ".join(["no file holds an assessment.", *cautions, *notes])
            + " Give Lowestoft files such as sw.dat and nm.dat, or a table with the columns year and age."
        )
    values, assumed = _in_our_units(series, units, notes)
    by_season = {name: each for name, each in values.items() if "season" in each.index.names}
    by_age = {name: each for name, each in values.items() if each.index.names == ["year", "age"]}
    if by_season:
        by_age |= dict(yearly(_with_whole_m(pd.DataFrame(by_season), notes), notes).items())
    rows = _pooled(_with_whole_catch(_with_whole_m(_on_one_grid(by_age), notes), notes), notes)
    totals = pd.DataFrame({name: values[name] for name in sorted(values) if not QUANTITIES[name].by_age}).sort_index()
    agreed = checks.check_units(rows, totals, cautions)
    if assumed and agreed:
        notes.append(f"{assumed} Their product agrees with {' and '.join(agreed)} in tonnes.")
    elif assumed:
        cautions.append(
            f"{assumed} No total in tonnes confirms that. If it is wrong, state the unit in the title or header."
        )
    surveys = pd.concat(found.surveys, ignore_index=True) if found.surveys else pd.DataFrame(columns=_SURVEY_COLUMNS)
    return StockAssessment(
        source, rows[[name for name in QUANTITIES if name in rows]], totals.rename_axis("year"), surveys,
        checks.has_plus_group(rows), checks.mean_f_ages(rows, totals), [_account(series), *notes], cautions,
        found.hashes,
    )  # fmt: skip


def _one_each(series: list[Series], notes: list[str]) -> dict[str, Series]:
    found: dict[str, Series] = {}
    for each in series:
        if each.values.isna().all():
            notes.append(f"{each.place} has no values.")
            continue
        other = found.setdefault(each.quantity, each)
        if other.unit != each.unit or not other.values.sort_index().equals(each.values.sort_index()):
            raise InputError(
                f"{other.place} and {each.place} both give {QUANTITIES[each.quantity].words}, and differ. Remove or "
                "rename one, or list the files to use in an index file."
            )
    return found


def _account(series: dict[str, Series]) -> str:
    by_file = defaultdict(list)
    for name, each in series.items():
        by_file[each.place.partition(", ")[0]].append(QUANTITIES[name].words)
    read = "; ".join(f"{', '.join(words)} from {file}" for file, words in by_file.items())
    return f"Read {read or 'only surveys'}."


def _in_our_units(
    series: dict[str, Series], units: dict[str, str | None], notes: list[str]
) -> tuple[dict[str, pd.Series], str]:
    """The values, and a sentence on any unit that had to be assumed."""
    values, assumed = {}, {}
    for name, each in series.items():
        kind = QUANTITIES[name].kind
        unit = each.unit or units.get(kind)
        factor = UNITS[kind][unit] if unit else 1.0
        if each.unit and units.get(kind) not in (None, each.unit):
            notes.append(f"{each.place} states its unit, {each.unit}, so {kind}_unit does not apply to it.")
        if factor != 1:
            notes.append(f"{each.place} was converted from {unit} to {next(iter(UNITS[kind]))}.")
        if unit is None and kind in units and QUANTITIES[name].by_age:
            assumed[kind] = "numbers were taken for thousands" if kind == "numbers" else "weights for kg"
        values[name] = each.values * factor
    words = " and ".join(assumed[kind] for kind in units if kind in assumed)
    words = words.replace("weights for", "weights were taken for") if len(assumed) == 1 else words
    return values, f"Where no unit is stated, {words}." if assumed else ""


def _on_one_grid(by_age: dict[str, pd.Series]) -> pd.DataFrame:
    """Every year and age that any file has, and those between."""
    spans = []
    for what in ("year", "age"):
        found = [end for each in by_age.values() for end in each.index.get_level_values(what)]
        spans.append(checked_range(what, min(found), max(found), "in all files together") if found else range(0))
    grid = pd.MultiIndex.from_product(spans, names=["year", "age"])
    return pd.DataFrame({name: each.reindex(grid) for name, each in by_age.items()}, grid)


def _with_whole_m(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A multispecies run dies by M1 + M2. Any M beside them is that of the single-stock assessment."""
    parts = ["residual_mortality", "predation_mortality"]
    if not (given := [name for name in parts if name in rows]):
        return rows
    if given != parts:
        raise InputError("natural mortality has only one of its two parts, M1 and M2. Add the other, or give M alone.")
    notes.append("Natural mortality is M1 + M2." + " The column M was not used." * ("natural_mortality" in rows))
    return rows.assign(natural_mortality=rows[parts[0]] + rows[parts[1]]).drop(columns=parts)


def _with_whole_catch(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Catch is landings and discards, where it is not given itself."""
    landed, discarded = column(rows, "landed"), column(rows, "discarded", 0.0).fillna(0.0)
    if "caught" not in rows and "landed" in rows:
        rows = rows.assign(caught=landed + discarded)
        notes.append("Catch numbers are the landed numbers" + " and the discards" * ("discarded" in rows) + ".")
    caught = column(rows, "caught")
    if "landed_share" not in rows and "caught" in rows and ("landed" in rows or "discarded" in rows):
        kept = landed if "landed" in rows else caught - discarded
        rows = rows.assign(landed_share=(kept / caught.where(caught > 0)).clip(0.0, 1.0))
    if "catch_weight" not in rows and "landed_weight" in rows:
        share = column(rows, "landed_share", 1.0).fillna(1.0)
        thrown = column(rows, "discard_weight").fillna(rows["landed_weight"])
        rows = rows.assign(catch_weight=share * rows["landed_weight"] + (1 - share) * thrown)
        notes.append("Catch weights are those of the landings" + " and the discards" * ("discard_weight" in rows) + ".")
    return rows


def _pooled(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """An assessment may end in a younger plus group than its data do. The data's older ages then join it."""
    ages = rows.index.get_level_values("age")
    estimated = ages[column(rows, "numbers").notna()]
    if estimated.empty or (last := estimated.max()) == ages.max():
        return rows
    old, kept = rows[ages >= last], rows[ages <= last].copy()
    # With no catch to weigh them by, the youngest stands for all.
    weights = column(old, "caught").fillna(0.0) + 1e-200 * (old.index.get_level_values("age") == last)
    longer = [name for name in rows if rows[name][ages > last].notna().any()]
    for name in longer:
        if QUANTITIES[name].kind == "numbers":
            pooled = old[name].groupby("year").sum(min_count=1)
        else:
            counted = (weights * old[name].notna()).groupby("year").sum()
            pooled = (old[name] * weights).groupby("year").sum() / counted.replace(0.0, np.nan)
        kept.loc[kept.index.get_level_values("age") == last, name] = pooled.to_numpy()
    how = (
        "Numbers were summed, and the rest averaged by catch numbers"
        if "caught" in rows
        else f"Age {last} stands for all"
    )
    notes.append(f"The stock numbers end at age {last}, so the older ages of {listing(longer)} joined it. {how}.")
    return kept
