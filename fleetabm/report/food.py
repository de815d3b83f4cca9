"""Who eats whom: what a scenario takes for granted about it, and plots of what was eaten and caught."""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fleetabm.errors import listing
from fleetabm.experiment.results import Results
from fleetabm.report.confidential import stocks_tell
from fleetabm.report.phrases import rounded
from fleetabm.report.style import along_years, colour, new_figure, panel_grid, plain
from fleetabm.report.totals import by_year
from fleetabm.scenario.rules.monitoring import Assessment
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.predators import OTHER_FOOD, SizePredator


def food_cautions(scenario: Scenario) -> Iterator[str]:
    """Where some part of the scenario does not allow for the predators."""
    stocks = scenario.living_stocks
    prey = {name: stocks[name] for predator in scenario.predators.values() for name in predator.prey}
    aged = {name: stock for name, stock in prey.items() if stock.kind == "age-structured"}
    if aged:
        yield (
            f"Predation comes on top of the natural mortality of {listing(aged)}. If that is from a single-species "
            "assessment, it counts the same deaths again."
        )
    if steady := [name for name, stock in aged.items() if stock.initial_numbers is None]:
        yield (
            f"The start of {listing(steady)} is an equilibrium without predators. It has too many fish, so part of "
            "any early fall is not due to fishing."
        )
    if scaled := [name for name, stock in aged.items() if stock.steepness is not None]:
        yield f"The steepness and unfished recruits of {listing(scaled)} describe a stock that nothing eats."
    rules = [
        rule for regime in scenario.regimes for rule in scenario.rules_of(regime, Assessment) if rule.stock in aged
    ]
    if blind := {rule.stock: None for rule in rules if rule.natural_mortality is None}:
        yield (
            f"The assessment of {listing(blind)} leaves predation out of natural mortality, which biases its estimates "
            "and advice. Give the assessment a natural_mortality that includes it."
        )
    if fixed := {rule.stock: None for rule in rules if rule.natural_mortality is not None}:
        yield f"The assessment of {listing(fixed)} assumes a constant natural mortality, however predation changes."
    if scenario.pool_equilibrium and (hunted := [name for name in prey if name not in aged]):
        yield f"The starting balance of the pools leaves out the predators that eat {listing(hunted)} by size."
    pools = {name: stock for name, stock in stocks.items() if stock.kind == "pool"}
    if loose := [name for name, pool in pools.items() if not pool.recruitment_control]:
        yield f"With no recruitment control, {listing(loose)} may grow or dwindle without end after any change."


def food_assumptions(scenario: Scenario) -> Iterator[str]:
    for name, predator in scenario.predators.items():
        if isinstance(predator, SizePredator):
            other = "never runs short" if predator.total_biomass is None else "is what the fish leave of a fixed total"
            yield (
                f"'{name}' eats {listing(predator.prey)} by size, in the zone where it is, and other food, which "
                f"{other}. It always gets its ration, so its growth and survival do not depend on its prey."
            )
        else:
            yield (
                f"'{name}' attacks {listing(predator.prey)}. Its numbers do not depend on its prey, and the money "
                "spent on controlling it is in no fleet's or country's accounts."
            )
    stocks = scenario.stocks.items()
    if limited := [name for name, stock in stocks if stock.kind == "food-limited"]:
        yield f"The growth and eggs of {listing(limited)} depend on their food. Hunger shrinks fish, and kills none."
    if scenario.plankton:
        yield f"The plankton {listing(scenario.plankton)} is restored on schedule, however much was eaten."
    if pools := [name for name, stock in stocks if stock.kind == "pool"]:
        yield (
            f"Each of {listing(pools)} is one biomass, with no ages, sizes or recruits. Its spawning biomass is a "
            "fixed share of that, and by default all."
        )
    if scenario.forced_pools:
        yield f"The biomass of {listing(scenario.forced_pools)} is given, whatever it eats or is eaten by."


def diet_plot(results: Results, regime: str | None = None) -> Figure | None:
    """A row for each predator and a column for each food: the mean tonnes a year, and their share of the row."""
    if "predation" not in results:
        return None
    scenario = results.scenario
    names = [*scenario.plankton, *scenario.forced_pools, *scenario.stocks]
    by = {"predator": list(dict.fromkeys([*names, *scenario.predators])), "prey": [*names, OTHER_FOOD]}
    totals = results.totals("predation", ["eaten"], {"regime": list(scenario.regimes)} | by)["eaten"]
    # By default, the first regime in which anything is eaten.
    regime = regime or max(scenario.regimes, key=lambda name: totals[name].any())
    eaten = totals[regime].unstack().loc[by["predator"], by["prey"]] / (scenario.replicates * scenario.years)
    if (eaten := eaten.loc[eaten.any(axis=1), eaten.any()]).empty:
        return None
    tonnes, shares = eaten.to_numpy(), eaten.div(eaten.sum(axis=1), axis=0).to_numpy()
    figure = new_figure(10, 1.6 + 0.55 * len(eaten), scenario.synthetic)
    axes, scale = figure.subplots(), LogNorm(tonnes.max() / 1e4, 2 * tonnes.max(), clip=True)
    shades = np.ma.masked_equal(tonnes, 0)
    axes.pcolormesh(shades, norm=scale, cmap="Blues", edgecolors="white", lw=2)
    for row, column in zip(*np.nonzero(tonnes), strict=True):
        amount, share = tonnes[row, column], shares[row, column]
        words = f"{rounded(amount) if amount >= 1e-3 else '< 0.001'} t\n{f'{share:.0%}' if share >= 0.01 else '< 1%'}"
        ink, size = "white" if scale(amount) > 0.6 else "black", min(10, 80 / eaten.shape[1])
        axes.text(column + 0.5, row + 0.5, words, ha="center", va="center", color=ink, fontsize=size)
    axes.set_xticks(np.arange(eaten.shape[1]) + 0.5, [plain(name, max(100 // eaten.shape[1], 4)) for name in eaten])
    axes.set_yticks(np.arange(len(eaten)) + 0.5, [plain(name, 24) for name in eaten.index])
    axes.set(xlabel="Food", ylabel="Predator", ylim=(len(eaten), 0), frame_on=False)
    axes.set_title(plain(f"Tonnes a year, and share of the predator's food, under '{regime}'", 100), fontsize=11)
    axes.tick_params(length=0)
    return figure


def eaten_plot(results: Results) -> Figure | None:
    """For each stock that is eaten, the tonnes eaten and caught a year, as means over the replicates of each regime."""
    if "predation" not in results:
        return None
    scenario = results.scenario
    regimes, stocks = list(scenario.regimes), list(scenario.living_stocks)
    totals = results.totals("predation", ["eaten"], {"prey": stocks, "year": scenario.run_years, "regime": regimes})
    eaten = totals["eaten"].unstack()[regimes] / scenario.replicates
    if not (prey := [name for name in stocks if eaten.loc[name].any(axis=None)]):
        return None
    shows_catch = "catch" in results and not stocks_tell(results)
    rows, columns = panel_grid(len(prey))
    figure = new_figure(10, 0.8 + 2.7 * rows, scenario.synthetic)
    for place, name in enumerate(prey, 1):
        axes, lines = figure.add_subplot(rows, columns, place), {"-": eaten.loc[name]}
        if shows_catch:
            landings, discards = (by_year(results, "catch", column, name) for column in ("landings", "discards"))
            lines["--"] = (landings + discards).groupby("year").mean()
        for style, values in lines.items():
            for number, regime in enumerate(regimes):
                dots = "o" if scenario.years == 1 else ""
                axes.plot(values[regime], ls=style, marker=dots, color=colour(number), lw=1.5 if number else 3.0)
        along_years(axes, "Weight (t a year)")
        axes.set_title(plain(name, 30), fontsize=11)
        axes.set_ylim(0, 1.08 * max(values.max(axis=None) for values in lines.values()))
    keys = [Line2D([], [], color="0.2", ls=style, label="eaten" if style == "-" else "caught") for style in lines]
    keys += [Line2D([], [], color=colour(number), lw=5, label=plain(name, 24)) for number, name in enumerate(regimes)]
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 5), frameon=False)
    return figure
