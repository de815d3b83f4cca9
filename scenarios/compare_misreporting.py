"""TEMAS's comparison 2: a TAC with true reports, against one with landings hidden and put in the wrong stock.

python scenarios/compare_misreporting.py OUT
"""

from baltic_management import compare, tacs

MISREPORTING = [
    # True landings are 1.35 times those reported: the middle of the range for the report's group A (section F.6).
    {"kind": "misreporting", "of": "amount", "stock": "cod_east", "share": 1 - 1 / 1.35},
    {"kind": "misreporting", "of": "stock", "shares": {"cod_west": {"flounder": 0.05}}},
]
REGIMES = {"true reports": tacs("ices-pa"), "misreporting": tacs("ices-pa") + MISREPORTING}

if __name__ == "__main__":
    compare("misreporting or none", REGIMES)
