"""A scenario's stock from a stock assessment: its recent rates, its recruitment and its numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fleetabm.errors import InputError, listing
from fleetabm.inputs.assessments.assessment import read_assessment
from fleetabm.inputs.assessments.checks import column
from fleetabm.inputs.assessments.quantities import QUANTITIES
from fleetabm.kernels import Floats
from fleetabm.scenario.section import Files, Section
from fleetabm.scenario.stocks.hockey_stick import hockey_stick

_NEEDED = {
    "numbers": "n.dat or sam_n.csv",
    "fishing_mortality": "f.dat or sam_f.csv",
    "natural_mortality": "nm.dat",
    "weight": "sw.dat",
    "maturity": "mo.dat",
}
_SHARES = ("f_before_spawning", "m_before_spawning")
_CURVES = {"steepness", "unfished_recruits", "stock_recruit", "recruits"}
# The keys of an assessment that give way to another key of the user's.
_RIVALS = {
    "stock_recruit": _CURVES,
    "recruit_lag": {"recruits"},
    "recruitment_cv": {"recruitment_noise", "recruitment_factors"},
    "initial_numbers": {"current_f"},
    **{share: {"spawning_season"} for share in _SHARES},
}


class AssessmentSource(Section):
    """Where an assessment is, and how much of it counts as recent."""

    path: str
    """A folder, a Lowestoft index file or a table."""
    recent_years: Annotated[int, Field(ge=1)] | None = None
    """How many years the rates are means of. Default: 3; in a study, as many as its reference years."""
    recruitment_years: Annotated[int, Field(ge=1)] = 10
    """How many year classes set the level of recruitment."""
    numbers_unit: str | None = None
    """For files that state none: `thousands`, `millions`, `billions` or `fish`. Default: `thousands`."""
    weight_unit: str | None = None
    """For files that state none: `kg`, `g` or `lb`. Default: `kg`."""

    @model_validator(mode="before")
    @classmethod
    def _takes_a_path_object(cls, data: Any) -> Any:
        return {**data, "path": str(data["path"])} if isinstance(data, Mapping) and "path" in data else data

    @classmethod
    def of(cls, value: object, place: str) -> "AssessmentSource":
        """The value of the key `assessment`: a path, or a table of these keys."""
        return cls.checked(value if isinstance(value, Mapping) else {"path": value}, place)


@dataclass(frozen=True)
class AssessedStock:
    """`keys` are a scenario's stock. By age, as means over the recent `years`: thousands on 1 January, and the share of
    the catch's weight that is landed. `f` is the highest F at age then.
    """

    keys: dict[str, Any]
    years: list[int]
    numbers: Floats
    landed_share: Floats
    f: float
    notes: list[str]
    cautions: list[str]


def span(years: list[int]) -> str:
    return f"{years[0]}-{years[-1]}" if 1 < len(years) > years[-1] - years[0] else ", ".join(map(str, years))


def assessed_stock(
    source: AssessmentSource, files: Files, first_year: int, recent: range, fit_curve: bool = True
) -> AssessedStock:
    """The stock as a run finds it in `first_year`. Its rates are those of the `recent` years, or the last before."""
    path = files.path_of(source.path)
    assessment = read_assessment(path, numbers_unit=source.numbers_unit, weight_unit=source.weight_unit)
    folder = path.resolve().name if path.is_dir() else path.resolve().parent.name
    files.hashes.update({f"{folder}/{name}": digest for name, digest in assessment._hashes.items()})
    notes, cautions = [*assessment.notes], [*assessment.cautions]
    try:
        rows = _estimated_ages(assessment.at_age, notes)
        years = _recent_years(rows, recent[-1], source.recent_years or len(recent))
        means = _means(rows.loc[years], notes)
        keys = _life_history(means, assessment.plus_group)
        if assessment.mean_f_ages and assessment.mean_f_ages[0] >= keys["first_age"]:
            keys["mean_f_ages"] = list(assessment.mean_f_ages)
        f = float(means["fishing_mortality"].max())
        notes.append(
            f"Ages run from {keys['first_age']} to {keys['last_age']}, {'with' if keys['plus_group'] else 'without'} a "
            f"plus group. M, maturity, weights and the pattern of F are their means in {span(years)}, and stay so. F "
            f"was then {f:.3g} at the age where it was highest."
        )
        start = _start(rows, first_year, assessment.plus_group, notes, cautions)
        if fit_curve:
            recruits = rows["numbers"].xs(keys["first_age"], level="age")
            keys |= hockey_stick(assessment.ssb, recruits, means, keys, source.recruitment_years, notes, cautions)
    except InputError as error:
        raise InputError(f"The assessment '{path}': {error}") from None
    if years[-1] < recent[-1] - 1:
        cautions.append(f"Its last complete year is {years[-1]}. Its rates are assumed to hold in {first_year}.")
    keys["initial_numbers"] = pd.DataFrame({"age": start.index, "numbers": start.to_numpy()})
    notes, cautions = ([f"Assessment '{assessment.source}': {each}" for each in said] for said in (notes, cautions))
    return AssessedStock(keys, years, means["numbers"].to_numpy(), means["landed_share"].to_numpy(), f, notes, cautions)


def _estimated_ages(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if missing := [name for name in _NEEDED if name not in rows]:
        wanted = ", and ".join(f"{QUANTITIES[name].words} at age, as {_NEEDED[name]}" for name in missing)
        fitted = " Numbers and F are the fitted model's results: in SAM, save ntable(fit) and faytable(fit) as CSV."
        raise InputError(
            f"a stock needs more than it holds. Add {wanted}, or as columns of a table by year and age. An index file "
            f"must list them.{fitted * ('numbers' in missing or 'fishing_mortality' in missing)}"
        )
    ages = rows.index.get_level_values("age")
    estimated = ages[rows["numbers"] > 0]
    if estimated.nunique() < 2:
        raise InputError("it has stock numbers for fewer than two ages. Give them for each age.")
    if (first := estimated.min()) > ages.min():
        notes.append(f"Fish under age {first} have no numbers on 1 January, so they and their catch are left out.")
    return rows[ages >= first]


def _recent_years(rows: pd.DataFrame, last: int, count: int) -> list[int]:
    """A last year without catch weights has no catch either, and its F is only a guess."""
    needed = [*_NEEDED, *rows.columns.intersection(_SHARES)]
    complete = rows[needed].notna().groupby("year").all()
    usable = complete.all(axis=1) & column(rows, "catch_weight", 1.0).notna().groupby("year").any()
    if years := [int(year) for year in usable.index[usable] if year <= last][-count:]:
        return years
    if usable.any():
        raise InputError(
            f"its first complete year is {usable.idxmax()}, after {last}. Give one that covers that year or earlier."
        )
    name = complete.sum().idxmin() if not complete.all(axis=1).any() else "catch_weight"
    gaps = rows.index[rows[name].isna()]
    raise InputError(
        f"no year has all that a stock needs at every age. In {gaps[-1][0]}, for one, it lacks "
        f"{QUANTITIES[name].words} at age {gaps[-1][1]}. Fill that in, or make the files' years and ages agree."
    )


def _means(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """By age. An age that was not caught has a catch weight of 0 or none, which must not pull its mean down."""
    weights = [name for name in rows if name.endswith("_weight")]
    means = rows.assign(**{name: rows[name].where(rows[name] > 0) for name in weights}).groupby("age").mean()
    if not means["fishing_mortality"].any():
        raise InputError("F is 0 at every age in the recent years, so it shows no selectivity. Raise recent_years.")
    catch_weight = column(means, "catch_weight")
    if catch_weight.isna().any():
        ages = ", ".join(map(str, means.index[catch_weight.isna()]))
        notes.append(f"With no catch weight for them, fish of age {ages} are assumed to weigh as in the stock.")
    if absent := [QUANTITIES[name].words for name in _SHARES if name not in means]:
        notes.append(f"It does not give {' or '.join(absent)}, so 0 is assumed.")
    catch_weight = catch_weight.fillna(means["weight"])
    heavier = (column(means, "landed_weight") / catch_weight).fillna(1.0)
    landed = (column(means, "landed_share") * heavier).fillna(1.0).clip(upper=1.0)
    return means.assign(catch_weight=catch_weight, landed_share=landed, **{n: column(means, n, 0.0) for n in _SHARES})


def _life_history(means: pd.DataFrame, plus_group: bool) -> dict[str, Any]:
    f = means["fishing_mortality"]
    listed = ["natural_mortality", "weight", "catch_weight", "maturity", *(n for n in _SHARES if means[n].any())]
    keys = {"first_age": int(means.index[0]), "last_age": int(means.index[-1]), "plus_group": plus_group}
    return keys | {name: means[name].tolist() for name in listed} | {"selectivity": (f / f.max()).tolist()}


def _start(rows: pd.DataFrame, first_year: int, plus_group: bool, notes: list[str], cautions: list[str]) -> pd.Series:
    """The numbers of `first_year`, or else the latest before. Recruits that are not given come from the curve."""
    numbers = rows["numbers"].unstack("age").loc[:first_year]
    year = numbers.iloc[:, 1:].dropna().index[-1]
    start, last, how = numbers.loc[year].dropna(), rows.loc[year], f"its numbers on 1 January {year}"
    alive = last["numbers"] * np.exp(-last["fishing_mortality"] - last["natural_mortality"])
    if year < first_year and alive.notna().all():
        start = alive.shift(1).dropna()
        start.iloc[-1] += alive.iloc[-1] * plus_group
        year, how = year + 1, f"the survivors of {year}, with recruits from the curve"
    notes.append(f"The stock starts from {how}.")
    if year < first_year:
        cautions.append(f"It reaches only to the start of {year}. The stock is assumed to be the same in {first_year}.")
    return start


def with_assessments(data: Mapping[str, Any], source: str, files: Files) -> Mapping[str, Any]:
    """A scenario's keys, in which each `assessment` has made way for the keys that it gives. The user's own win."""
    stocks, first_year = data.get("stocks"), data.get("first_year")
    for name, own in stocks.items() if isinstance(stocks, Mapping) else ():
        if not isinstance(own, Mapping) or own.get("assessment") is None:
            continue
        place = f"{source}: stocks.{name}"
        if not str(first_year).isdecimal():
            raise InputError(f"{place}.assessment needs the scenario's first_year, as a whole number. Add it.")
        if ages := sorted(own.keys() & {"first_age", "last_age"}):
            raise InputError(f"{place}: the assessment gives the stock's ages. Remove it, or remove {ages[0]}.")
        wanted, year = AssessmentSource.of(own["assessment"], f"{place}.assessment"), int(str(first_year))
        try:
            stock = assessed_stock(wanted, files, year, range(year - 2, year + 1), not own.keys() & _CURVES)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        taken = {key: value for key, value in stock.keys.items() if not own.keys() & {key, *_RIVALS.get(key, ())}}
        notes = [*stock.notes, f"Only the scenario's fleets and rules fish '{name}'. The assessed F does not go on."]
        if replaced := sorted(stock.keys.keys() - taken.keys()):
            notes.append(f"For '{name}', the scenario's own keys take the place of the assessed {listing(replaced)}.")
        keys = taken | {key: value for key, value in own.items() if key != "assessment"}
        data = {**data, "stocks": {**data["stocks"], name: keys}}
        for key, more in (("notes", notes), ("cautions", stock.cautions)):
            if isinstance(said := data.get(key, []), list):
                data[key] = [*said, *more]
    return data
