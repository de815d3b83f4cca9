"""The three parts of a formula: generic terms | traits of the chooser | a slope for each alternative."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fleetabm.choice.factors import Factor
from fleetabm.choice.problems import FormulaError

Term = tuple[Factor, ...]
SHAPE = "Write it as 'chosen ~ generic terms | traits of the chooser | terms with a slope for each alternative'."


@dataclass(frozen=True)
class Formula:
    outcome: str
    generic: list[Term]
    chooser: list[Term]
    slopes: list[Term]
    constants: bool
    factors: list[Factor]
    variables: list[str]


def _parts(text: str, implicit_constant: bool) -> tuple[Any, list[Any]]:
    # Only formulaic's parser is used, and it evaluates nothing.
    from formulaic import Formula as Parsed
    from formulaic.parser import DefaultFormulaParser

    parsed = Parsed(text, _parser=DefaultFormulaParser(include_intercept=implicit_constant), _ordering="degree")
    if not hasattr(parsed, "lhs"):
        raise FormulaError(f"The formula '{text}' has no outcome. {SHAPE}")
    return parsed.lhs, list(parsed.rhs) if isinstance(parsed.rhs, tuple) else [parsed.rhs]


def _has_constant(part: Any) -> bool:
    return any(str(term) == "1" for term in part)


@lru_cache(maxsize=256)
def parse(text: str, chooser_only: bool) -> Formula:
    """With `chooser_only`, as in a multinomial logit, a formula of one part lists traits of the chooser."""
    try:
        return _parse(text, chooser_only)
    except FormulaError:
        raise
    except Exception as error:  # the parser raises many types, its own and Python's
        reason = str(error).partition("\n")[0].rstrip(".")
        raise FormulaError(f"The formula '{text}' cannot be read: {reason}. {SHAPE}") from error


def _parse(text: str, chooser_only: bool) -> Formula:
    left, parts = _parts(text, implicit_constant=True)
    outcome = [] if isinstance(left, tuple) else [factor for term in left for factor in term.factors]
    if len(outcome) != 1 or outcome[0].eval_method.value != "lookup":
        raise FormulaError(f"The left side of '{text}' must be the name of one column. {SHAPE}")
    if len(parts) > 3:
        raise FormulaError(f"The formula '{text}' has {len(parts)} parts. {SHAPE}")
    if chooser_only and len(parts) == 1:
        parts.insert(0, [])
    written = _parts(text, implicit_constant=False)[1][0]
    constants = _has_constant(parts[1]) if len(parts) > 1 else _has_constant(written)
    if _has_constant(written) and len(written) > 1 and not constants:
        raise FormulaError(f"The formula '{text}' asks for constants in its first part and drops them in its second.")

    factors: dict[str, Factor] = {}

    def factor(parsed: Any) -> Factor:
        if parsed.eval_method.value == "literal":
            raise FormulaError(f"The formula '{text}' has the bare value {parsed.expr}. Put arithmetic inside I().")
        return factors.setdefault(parsed.expr, Factor(parsed.expr, parsed.eval_method.value == "lookup"))

    generic, chooser, slopes = (
        [tuple(map(factor, term.factors)) for term in part if str(term) != "1"]
        for part in parts + [[]] * (3 - len(parts))
    )
    if chooser_only and (generic or slopes):
        raise FormulaError(
            f"A multinomial logit takes only traits of the chooser, as in 'mode ~ income'. Fit '{text}' with "
            "ConditionalLogit, which takes traits of the alternatives too."
        )
    if not (factors or constants):
        raise FormulaError(f"The formula '{text}' has no terms. {SHAPE}")
    variables = list(dict.fromkeys(name for each in factors.values() for name in each.variables))
    if outcome[0].expr in variables:
        raise FormulaError(f"The outcome '{outcome[0].expr}' is also on the right side of '{text}'.")
    return Formula(outcome[0].expr, generic, chooser, slopes, constants, list(factors.values()), variables)
