"""TEMAS's comparison 3: a TAC alone, against one with the closed boxes, two closed seasons and a larger mesh.

python scenarios/compare_technical_measures.py OUT
"""

from baltic_management import AREAS, BOXES, TRAWLERS, compare, tacs

MEASURES = [
    *BOXES,
    # The seasons proposed from 2008: Annex G, Article 8.
    {"kind": "closure", "areas": AREAS["cod_west"], "season": "04-01:04-30", "first_year": 2008},
    {"kind": "closure", "areas": AREAS["cod_east"], "season": "07-01:08-31", "first_year": 2008},
    {"kind": "mesh", "mm": 130, "fleets": TRAWLERS},
]
REGIMES = {"TAC": tacs("ices-pa"), "TAC and measures": tacs("ices-pa") + MEASURES}

if __name__ == "__main__":
    compare("new technical measures or none", REGIMES)
