"""Placing an assessed stock under a logbook's fleet, which takes only its own share of the catch."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetabm.arithmetic import ratio
from fleetabm.clock import Step, share_by_step
from fleetabm.errors import InputError
from fleetabm.inputs.assessments.checks import baranov_catch
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.assessed import AssessedStock, span
from fleetabm.scenario.stocks.life_history import LifeHistory
from fleetabm.study.stock_conditioning import Conditioned, Grounds, Sedentary

# An assessment's fitted catch strays from the reported one, but not by more than this.
_MOST_SHARE = 1.5
_LEAST_LIKELY_SHARE = 0.002
# How far the fleet's selectivity at an age may stray from the whole stock's, as a factor.
_MOST_BENT, _MOST_ROUNDS = 3.0, 150


def placed_stock(stock: AssessedStock, name: str, grounds: Grounds, step: Step, sample_share: float) -> Conditioned:
    """The stock keeps its assessed size, times `sample_share`. The fleet's share of F is its share of the landings.

    With the reference effort, the fleet takes that share of the recent catch at each age. The rest of F is a rule, the
    same in every zone.
    """
    keys = stock.keys
    life = LifeHistory.checked({key: keys[key] for key in keys.keys() & LifeHistory.model_fields}, name)
    numbers, kept = sample_share * stock.numbers, stock.landed_share * keys["catch_weight"]
    rates = {"fishing_mortality": stock.f * np.array(keys["selectivity"]), "natural_mortality": life.natural_mortality}
    caught = baranov_catch(pd.DataFrame({"numbers": numbers, **rates})).to_numpy()
    landed, assessed = float(grounds.effort @ grounds.catch_rate), float(caught @ kept)
    compared = (
        f"The logbook's fleet lands {landed / sample_share:,.0f} t a year, against {assessed / sample_share:,.0f} t "
        f"from the assessed stock in {span(stock.years)}"
    )
    if not landed < _MOST_SHARE * assessed:
        raise InputError(
            f"--stock {name}: {compared}. Check that it is the same stock and no other species, and check "
            "--weight-unit, --sample-share, --reference-years and the assessment's units."
        )
    share = landed / assessed
    other_f = float(f"{stock.f * max(1 - share, 0.0):.5g}")
    others = np.add(keys["natural_mortality"], other_f * np.array(keys["selectivity"])).tolist()
    gear = _fitted_gear(
        life.model_copy(update={"natural_mortality": others}), grounds, step, numbers, share * caught, kept
    )

    names, start = grounds.areas["area"].to_numpy(), keys["initial_numbers"]
    by_area = sample_share * start[["numbers"]].to_numpy() * gear.spread[start["age"] - life.first_age]
    curve = {key: sample_share * keys["stock_recruit"][key] for key in ("p1", "p2")}
    cells = {"age": np.repeat(start["age"].to_numpy(), len(names)), "area": np.tile(names, len(start))}
    placed = keys | {
        "stock_recruit": keys["stock_recruit"] | curve,
        "areas": pd.DataFrame({"area": names, "recruit_share": gear.spread[0], "price": grounds.price}),
        "initial_numbers": pd.DataFrame(cells | {"numbers": by_area.ravel()}),
    }
    notes = [
        *stock.notes,
        "The whole stock is assumed to live in the logbook's zones, spread as its catch rates show. It does not start "
        "in equilibrium, so landings follow it up or down from those of the reference years. Those shown are the "
        "logbook fleet's.",
    ]
    fleet: dict[str, Any] = {
        "catchability": {name: gear.catchability},
        "selectivity": {name: gear.selectivity.tolist()},
    }
    if (stock.landed_share < 1).any():
        fleet["retention"] = {name: stock.landed_share.tolist()}
        discarded = 1 - assessed / (caught @ keys["catch_weight"])
        notes.append(
            f"The fleet is assumed to discard as the assessed fishery did: {discarded:.0%} of the catch by weight. In "
            "the table catch, the landings of the fleet 'prescribed' include its discards."
        )
    rules = [{"kind": "fishing-mortality", "stock": name, "f": other_f}] * (other_f > 0)
    cautions = [*stock.cautions, *_about_scale(compared, share, other_f, sample_share)]
    # Recruits that are yet to be drawn count at their recent mean.
    now = start.set_index("age")["numbers"].reindex(life.ages).to_numpy()
    change = (caught * kept) @ np.nan_to_num(now / np.maximum(stock.numbers, 1e-100), nan=1.0) / assessed - 1
    if abs(change) > 0.1:
        cautions.append(
            f"The run starts with {abs(change):.0%} {'more' if change > 0 else 'less'} fish to land than the assessed "
            f"stock had in {span(stock.years)}. Expect landings to differ from the logbook's for that reason alone."
        )
    astray = (gear.caught - share * caught) / np.maximum(caught, 1e-100)
    if abs(astray[worst := np.abs(astray).argmax()]) > 0.2:
        cautions.append(
            f"The fleet's effort is too uneven to give the assessed F at every age: the catch of age "
            f"{life.ages[worst]} is out by {astray[worst]:+.0%}. Leave rare zones out with --min-trips."
        )
    return Conditioned(name, placed, fleet, rules, notes, cautions, {})


class _Gear(NamedTuple):
    """`spread` (ages, areas) is each age's shares by zone. `caught` is the fleet's thousands by age."""

    catchability: float
    selectivity: Floats
    spread: Floats
    caught: Floats


def _fitted_gear(
    life: LifeHistory, grounds: Grounds, step: Step, numbers: Floats, wanted: Floats, kept: Floats
) -> _Gear:
    """The gear with which the reference effort catches the `wanted` thousands at age from these `numbers`.

    Fish stay in their zone, so the busiest zones have few old ones, and the gear's selectivity is not the whole
    stock's. `life` has the other fleets' F in its M. `kept` are the kilograms landed of a fish that is caught.
    """
    size = np.asarray(grounds.areas.get("size", 1.0), np.float64)
    season, usual = share_by_step(grounds.effort_by_month, step), np.array(life.selectivity)
    catchability, pattern = 1e-9 / float(np.max(grounds.effort / size)), usual
    for _ in range(_MOST_ROUNDS):
        fish = Sedentary(life.model_copy(update={"selectivity": pattern.tolist()}), step, len(grounds.areas))
        exposure = season[:, None] * catchability * grounds.effort / size
        # What a standard day catches of each fish of 1 January.
        each = catchability / size * fish.held(exposure, season)
        spread = _spread(fish.per_recruit(exposure)[0], numbers, kept[:, None] * each, grounds)
        caught = numbers * ((spread * each) @ grounds.effort)
        gear, short = (
            _Gear(catchability * pattern.max(), pattern / pattern.max(), spread, caught),
            (wanted @ kept) / (caught @ kept),
        )
        before, catchability = pattern, catchability * float(short)
        pattern = np.clip(ratio(pattern * wanted, short * caught), usual / _MOST_BENT, usual * _MOST_BENT)
        if (abs(short - 1) < 1e-5 and np.allclose(pattern, before, rtol=1e-4)) or exposure.sum(axis=0).max() > 200:
            break
    if not abs(short - 1) < 0.01:
        raise InputError(
            "--stock: no catchability lands the logbook's tonnes from the assessed stock. Check --weight-unit and "
            "--sample-share, or leave rare zones out with --min-trips."
        )
    return gear


def _spread(per_recruit: Floats, numbers: Floats, landed: Floats, grounds: Grounds) -> Floats:
    """Scale each zone's equilibrium in turn by age, to the assessed `numbers`, and by zone, to the catch rates.

    `per_recruit`, the tonnes `landed` in a standard day of a thousand fish, and the shares returned are (ages, areas).
    """
    alive = np.vstack([np.ones_like(per_recruit[0]), per_recruit[1:]]) + 1e-100
    for _ in range(500):
        alive *= grounds.catch_rate / np.maximum((alive * landed).sum(axis=0), 1e-200)
        spread = alive / alive.sum(axis=1, keepdims=True)
        alive = (numbers[:, None] + 1e-100) * spread
        rate = (alive * landed).sum(axis=0)
        if np.allclose(rate * grounds.catch_rate.sum() / rate.sum(), grounds.catch_rate, rtol=1e-8, atol=0):
            break
    return spread


def _about_scale(compared: str, share: float, other_f: float, sample_share: float) -> list[str]:
    if share >= 1:
        said = [f"{compared}. So it is taken to cause all of the F, which is then above the assessed."]
    else:
        said = [
            f"{compared}, so it causes {100 * share:.3g}% of the F. The rest, {other_f:.3g}, goes on in every zone as "
            "the fleet 'prescribed', and no closure binds it."
            + " If the logbook is a sample of a fleet that is bound, give --sample-share."
            * (sample_share == 1)
        ]
    if share < _LEAST_LIKELY_SHARE:
        said.append("So small a share may be a slip of units. Check --weight-unit and the assessment's.")
    if sample_share < 1:
        said.append(
            f"The logbook is {100 * sample_share:.3g}% of its fleet, so that share of the stock and of the other "
            f"fishing is simulated. Divide biomass, recruits and catch by {sample_share:g} for the whole."
        )
    return said
