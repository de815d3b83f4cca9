"""TEMAS's comparison 1: a TAC from scientific advice, against one from last year's landings and catch rates.

python scenarios/compare_advice.py OUT
"""

from baltic_management import compare, tacs

REGIMES = {"advice": tacs("ices-pa"), "no advice": tacs("catch-trend")}

if __name__ == "__main__":
    compare("advice or none", REGIMES)
