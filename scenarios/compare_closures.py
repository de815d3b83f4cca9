"""TEMAS's comparison 6: a TAC with the three boxes, against one with a ladder of closures.

python scenarios/compare_closures.py OUT
"""

from baltic_management import BOXES, compare, tacs

# The first three steps of Table 8.2, on the eight whole rectangles. The later steps' rectangles are not listed there.
SEASONS = ["05-01:10-31", "04-01:12-31", None]
LADDER = [
    {"kind": "ladder", "stock": "cod_east", "every": 3},
    *(
        {"kind": "closure", "areas": ["Bornholm", "Gdansk", "Gotland"], "season": season, "ladder_step": step}
        for step, season in enumerate(SEASONS, 1)
    ),
]
REGIMES = {"boxes": tacs("ices-pa") + BOXES, "ladder": tacs("ices-pa") + LADDER}

if __name__ == "__main__":
    compare("two closure designs", REGIMES)
