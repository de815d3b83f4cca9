"""TEMAS's comparison 5: a TAC from the ICES precautionary rule, against sea days from a new rule for the mixed fishery.

Under the new rule each stock has the MSY advice, and each fleet the least effort that any stock it catches allows.

    python scenarios/compare_new_rule.py OUT
"""

from baltic_management import compare, sea_days, tacs

REGIMES = {"TAC": tacs("ices-pa"), "mixed-fishery days": sea_days("ices-msy", "least")}

if __name__ == "__main__":
    compare("TAC, or effort by a new rule", REGIMES)
