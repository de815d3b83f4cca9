"""The textbook travel-mode models: conditional, nested and mixed logit, side by side.

The data are 210 choices among air, train, bus and car on Australian intercity trips (Greene and Hensher, 1997), which
come with statsmodels. To use this as a template, replace `load` and the formula.

    python travel_mode.py
"""

import pandas as pd
from statsmodels.datasets import modechoice

from fleetabm.choice import ChoiceResults, Comparison, ConditionalLogit, MixedLogit, NestedLogit

# The 1 after the bar asks for a constant for each mode but the base.
FORMULA = "choice ~ cost + wait + income_air | 1"


def load() -> pd.DataFrame:
    """A row for each traveller and mode. Cost is generalised cost, wait is in minutes and income in thousands."""
    data = modechoice.load_pandas().data.rename(columns={"gc": "cost", "ttme": "wait", "hinc": "income"})
    data["mode"] = data["mode"].map({1: "air", 2: "train", 3: "bus", 4: "car"})
    data["income_air"] = data["income"] * (data["mode"] == "air")
    return data


def fit_all(data: pd.DataFrame) -> dict[str, ChoiceResults]:
    shared = {"case": "individual", "alternative": "mode", "base": "car"}
    return {
        "conditional": ConditionalLogit.from_formula(FORMULA, data, **shared).fit(),
        "nested": NestedLogit.from_formula(FORMULA, data, **shared, nests={"ground": ["train", "bus", "car"]}).fit(),
        "mixed": MixedLogit.from_formula(FORMULA, data, **shared, random={"wait": "normal"}, draws=500).fit(),
    }


def main() -> None:
    data = load()
    fits = fit_all(data)
    conditional, nested = fits["conditional"], fits["nested"]
    print(Comparison(fits))

    print("\nDo the ground modes substitute for one another more than for air?")
    for name, test in {
        "Hausman-McFadden, without air": conditional.hausman_mcfadden_test(drop=["air"]),
        "Likelihood ratio, nested against conditional": nested.likelihood_ratio_test(conditional),
    }.items():
        print(f"{name}: chi-squared({test.df}) = {test.statistic:.2f}, p = {test.pvalue:.2g}")

    print("\nElasticities of the shares under the nested logit")
    print(nested.elasticities("cost").round(3))

    print("\nThe worth of a minute's waiting, in units of cost")
    print(nested.willingness_to_pay(cost="cost", method="fieller").loc[["wait"]].round(2))

    change = nested.welfare_change(data, data[data["mode"] != "bus"], cost="cost")
    print(f"\nMean change in a traveller's welfare if the bus is withdrawn: {change.mean():.2f}")


if __name__ == "__main__":
    main()
