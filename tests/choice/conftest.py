import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def fishing(shared_data):
    return pd.read_csv(shared_data / "choice" / "fishing.csv")


@pytest.fixture(scope="session")
def simulate():
    """Made-up long data: choices among a to e by people whose taste for x varies, with some rows missing."""

    def make(cases=400, seed=0, missing=0.15):
        rng = np.random.default_rng(seed)
        case, option = np.divmod(np.arange(cases * 5), 5)
        data = pd.DataFrame(
            {
                "case": case,
                "alt": np.array(list("abcde"))[option],
                "person": case // 4,
                "x": rng.normal(size=len(case)),
                "cost": rng.uniform(0.5, 3, len(case)),
                "shift": rng.normal(0, 0.3, len(case)),
                "income": rng.normal(size=cases)[case],
                "gear": rng.choice(["net", "pot", "trawl"], cases)[case],
                "count": rng.integers(1, 4, cases)[case // 4],
            }
        )
        taste = rng.normal(1, 0.7, cases)[data["person"]]
        shared = rng.normal(0, 1.5, (cases, 3))[case, option // 2]
        utility = taste * data["x"] - data["cost"] + shared + rng.gumbel(size=len(case))
        data = data[(rng.random(len(case)) >= missing) | (option == case % 5)]
        return data.assign(choice=utility[data.index].groupby(data["case"]).transform(lambda u: u == u.max()))

    return make
