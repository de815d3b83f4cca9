"""TEMAS's comparison 4: a TAC against sea days, both from the ICES precautionary rule.

python scenarios/compare_tac_and_effort.py OUT
"""

from baltic_management import compare, sea_days, tacs

REGIMES = {"TAC": tacs("ices-pa"), "sea days": sea_days("ices-pa", "landings")}

if __name__ == "__main__":
    compare("TAC or effort, by the ICES rule", REGIMES)
