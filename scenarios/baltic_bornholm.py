"""Set the simulated share of Danish trawl days in the Bornholm area in 2005 beside the observed one.

    python scenarios/baltic_bornholm.py OUT

It writes shares.parquet, errors.parquet and bornholm.png to the new folder OUT.
"""

import sys
from pathlib import Path

import pandas as pd
from baltic_calibration import observed_shares, simulate, simulated_shares

import fleetabm
from fleetabm.report.style import COLOURS, new_figure

REPLICATES = 40
CLOSED_MONTHS = [5, 6, 7, 8]


def shares(replicates: int = REPLICATES) -> pd.DataFrame:
    """Per cent of each month's days: as observed, as simulated, and by each rival."""
    scenario = fleetabm.load_scenario("baltic-cod").with_settings({"years": 1})
    rule = "regimes.closure.rules.0"
    whole = scenario.with_settings({f"{rule}.partly": {}, f"{rule}.areas": ["Bornholm", "Gdansk", "Gotland"]})

    def simulated(variant: fleetabm.Scenario, regime: str) -> pd.Series:
        return simulated_shares(simulate(variant, regime, replicates)["effort"], ("period",))["Bornholm"]

    earlier = observed_shares([2003, 2004])["Bornholm"]
    found = {
        "observed": observed_shares([2005])["Bornholm"].droplevel("year"),
        "model": simulated(scenario, "closure"),
        "model, no closure": simulated(scenario, "baseline"),
        "same month of 2003-04": earlier.groupby("month").mean(),
        "mean of 2003-04": earlier.mean(),
        "model, whole areas closed": simulated(whole, "closure"),
    }
    return 100 * pd.DataFrame(found).rename_axis("month")


def errors(table: pd.DataFrame) -> pd.DataFrame:
    """Mean absolute errors, in percentage points."""
    gaps = table.drop(columns="observed").sub(table["observed"], axis=0).abs()
    months = {"all months": gaps, "May to August": gaps.loc[CLOSED_MONTHS], "other months": gaps.drop(CLOSED_MONTHS)}
    return pd.DataFrame({name: some.mean() for name, some in months.items()}).rename_axis("prediction")


def plot(table: pd.DataFrame, path: Path) -> None:
    figure = new_figure(7.5, 4.2, synthetic=False)
    axes = figure.subplots()
    axes.axvspan(4.95, 8.5, color="0.92", label="boxes closed")
    axes.plot(table["observed"], "o-", color="black", lw=2, label="observed")
    lines = {"model": "o-", "model, no closure": "--", "same month of 2003-04": ":", "model, whole areas closed": "-."}
    for (name, style), colour in zip(lines.items(), COLOURS, strict=False):
        axes.plot(table[name], style, color=colour, label=name)
    axes.set(xlabel="Month of 2005", ylabel="% of Danish trawlers' days at sea", xticks=table.index, ylim=(0, None))
    axes.set_title("The Bornholm area's share. The model's money and behaviour are assumed.", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    out = Path(sys.argv[1])
    out.mkdir(parents=True)
    monthly = shares()
    for name, frame in {"shares": monthly, "errors": errors(monthly)}.items():
        frame.reset_index().to_parquet(out / f"{name}.parquet")
        print(frame.round(1).to_string(), end="\n\n")
    plot(monthly, out / "bornholm.png")
