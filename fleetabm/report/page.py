"""A simulation's page."""

from fleetabm.experiment.results import Results
from fleetabm.report import analyses, coefficients, tables, welfare, winners
from fleetabm.report.assumptions import assumptions
from fleetabm.report.confidential import shown_rows, what_is_hidden
from fleetabm.report.effort import change_maps, effort_maps
from fleetabm.report.food import diet_plot, eaten_plot
from fleetabm.report.html import embedded, write_page, wrote_withheld
from fleetabm.report.series import series_plot, stocks_apart
from fleetabm.report.strategy import strategy_plots
from fleetabm.report.wording import Account


def write_report(results: Results) -> None:
    """Write report.html into a simulation's result folder."""
    if wrote_withheld(results):
        return
    scenario, account = results.scenario, Account(results)
    first, *others = scenario.regimes
    scores = tables.validation_tables(results) if "validation" in results else {}
    terms = coefficients.coefficient_tables(results) if "coefficients" in results else {}
    tried = shown_rows(results, "specifications") if "specifications" in results else ()
    spreads, realism = winners.spreads(results), account.realism
    write_page(
        results,
        "page.html",
        account=account,
        scenario=scenario,
        first=first,
        others=others,
        effort_maps=embedded(effort_maps(results)),
        change_maps=embedded(change_maps(results)),
        groups={
            key: (embedded(winners.group_plot(results, key)), frame)
            for key, frame in tables.group_tables(results).items()
        },
        group_key=tables.group_key(scenario),
        costs=welfare.findings(results),
        welfare=welfare.section(results),
        spread=embedded(winners.spread_plot(results)),
        spread_noise=max((spread.noise for spread in spreads.values()), default=0.0),
        comparisons={regime: tables.comparison_table(results, regime) for regime in others or [first]},
        series=[plot for stock in (None, *stocks_apart(results)) if (plot := embedded(series_plot(results, stock)))],
        diets=embedded(diet_plot(results)),
        eaten=embedded(eaten_plot(results)),
        strategies=[(embedded(plot), caption) for plot, caption in strategy_plots(results)],
        thresholds=embedded(analyses.threshold_plot(results)),
        yields=embedded(analyses.yield_plot(results)),
        reference_points=analyses.reference_table(results),
        coefficients={
            tables.DECISIONS[name]: (embedded(coefficients.coefficient_plot(results, name, fitted_only=True)), frame)
            for name, frame in terms.items()
        },
        more_terms=coefficients.terms_not_listed(results) if "coefficients" in results else [],
        scores={subject: tables.scores_table(rows) for subject, rows in scores.items()},
        tried=tables.specifications_table(tried) if len(tried) > 1 else None,
        real_maps=embedded(realism.maps() if realism else None),
        real_years=embedded(realism.over_time() if realism else None),
        hidden=list(what_is_hidden(results)) if scenario.fleets else [],
        assumptions=assumptions(scenario),
    )
