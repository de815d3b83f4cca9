"""One factor of a formula, such as `log(distance + 1)`.

Formulas come from other people's files, so nothing is passed to `eval`: the syntax tree is turned into calls of the
functions listed here, and any other syntax is refused.
"""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetabm.choice.columns import Column, Text, label
from fleetabm.choice.problems import FormulaError
from fleetabm.choice.transforms import TRANSFORMS
from fleetabm.errors import suggestion

FUNCTIONS: dict[str, np.ufunc] = {
    name: getattr(np, name)
    for name in ("abs", "cos", "exp", "log", "log10", "log1p", "log2", "maximum", "minimum", "sin", "sqrt", "tanh")
}
ARITHMETIC: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
LOGIC: dict[type, np.ufunc] = {
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.BitAnd: np.logical_and,
    ast.BitOr: np.logical_or,
    ast.Invert: np.logical_not,
}
MOST_BASIS_COLUMNS = 30


@dataclass(frozen=True)
class Scope:
    """What factors are computed from. While `learning`, a transform adds its constants to `constants`."""

    columns: Mapping[str, Column]
    constants: dict[str, list[float]]
    learning: bool = False


Compute = Callable[[Scope], Any]


class Factor:
    """`compute(scope)` gives an array, a `Text`, or, if `width` is set, a list of that many arrays."""

    def __init__(self, text: str, bare: bool) -> None:
        self.text = text
        self.bare = bare
        self.variables: list[str] = []
        # Variables in which the factor jumps, and so has no derivative.
        self.stepped: set[str] = set()
        self.constant_counts: dict[str, int] = {}
        self.categorical = False
        self.width: int | None = None
        self._quoted: dict[str, str] = {}
        if bare:
            self.compute = self._variable(text)
            return
        self._root = ast.parse(re.sub(r"""('[^']*'|"[^"]*")|`([^`]*)`""", self._unquote, text), mode="eval").body
        self.compute = self._build(self._root)
        if not self.variables:
            raise self._refusal("it uses no column of the data")

    def _unquote(self, match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        alias = f"_quoted_{match[2].encode().hex()}"
        self._quoted[alias] = match[2]
        return alias

    def _refusal(self, reason: str) -> FormulaError:
        return FormulaError(f"The formula cannot use '{self.text}': {reason}.")

    def _variable(self, name: str) -> Compute:
        self.variables.append(name)
        return lambda scope: scope.columns[name]

    def _build(self, node: ast.expr) -> Compute:
        match node:
            case ast.Name(name):
                return self._variable(self._quoted.get(name, name))
            case ast.Constant(str(text)):
                return lambda _: text
            case ast.Constant(int(number) | float(number)):
                value = np.float64(number)
                return lambda _: value
            case ast.BinOp(op=ast.BitXor()):
                raise self._refusal("write a power as **, not ^")
            case ast.BinOp(left, operator, right) if type(operator) in ARITHMETIC | LOGIC:
                return self._operation(type(operator), [left, right])
            case ast.UnaryOp(sign, operand) if type(sign) in ARITHMETIC | LOGIC:
                return self._operation(type(sign), [operand])
            case ast.Compare(left, [comparison], [right]) if type(comparison) in LOGIC:
                return self._operation(type(comparison), [left, right])
            case ast.Compare() | ast.BoolOp():
                raise self._refusal(
                    "put each comparison in brackets and join them with & or |, as in (a > 1) & (b < 2)"
                )
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("np"), name)):
                return self._call(name, node)
            case ast.Attribute(ast.Name(), name) if not name.startswith("_"):
                raise self._refusal("inside a function, put a column name that has a dot in backticks")
        raise self._refusal("only columns, numbers, arithmetic, comparisons and the documented functions are allowed")

    def _numeric(self, value: Any) -> Any:
        if isinstance(value, Text | str):
            raise self._refusal("it does arithmetic on text. Text can only be compared, with == or !=")
        return value

    def _apply(self, function: np.ufunc, nodes: list[ast.expr]) -> Compute:
        parts = [self._build(node) for node in nodes]
        return lambda scope: function(*[self._numeric(part(scope)) for part in parts])

    def _operation(self, operator: type, nodes: list[ast.expr]) -> Compute:
        if operator in ARITHMETIC:
            return self._apply(ARITHMETIC[operator], nodes)
        first = len(self.variables)
        parts = [self._build(node) for node in nodes]
        self.stepped.update(self.variables[first:])

        def compute(scope: Scope) -> Any:
            values = [part(scope) for part in parts]
            if operator in (ast.Eq, ast.NotEq) and any(isinstance(value, Text) for value in values):
                return LOGIC[operator](*self._comparable(values)).astype(np.float64)
            truth = LOGIC[operator](*map(self._numeric, values))
            # A comparison would otherwise turn an undefined value, such as log(-1), into a plain "no".
            return np.where(np.isnan(values[0]) | np.isnan(values[-1]), np.nan, truth)

        return compute

    def _comparable(self, values: list[Any]) -> list[Any]:
        """Both sides of a comparison of text, as integers that are equal where the labels are."""
        numbers: dict[str, int] = {}
        sides = []
        for value in values:
            if not isinstance(value, Text) and np.ndim(value):
                raise self._refusal("it compares a column of categories with one of numbers. Make both categories")
            labels, codes = (value.labels, value.codes) if isinstance(value, Text) else ([label(value)], 0)
            sides.append(np.array([numbers.setdefault(text, len(numbers)) for text in labels])[codes])
        return sides

    def _call(self, name: str, node: ast.Call) -> Compute:
        if name in TRANSFORMS:
            return self._transform(name, node)
        if name not in {*FUNCTIONS, "I", "C"}:
            if name == "offset":
                raise self._refusal("name the column in the option offset= instead")
            known = [*FUNCTIONS, *TRANSFORMS, "I", "C"]
            raise self._refusal(f"'{name}' is not a function that formulas know. {suggestion(name, known)}".rstrip("."))
        count = FUNCTIONS[name].nin if name in FUNCTIONS else 1
        if node.keywords or len(node.args) != count:
            hint = ". To choose the base level, put it first in a pandas Categorical" if name == "C" else ""
            raise self._refusal(f"{name}() takes {count} argument{'s' * (count > 1)} and no options{hint}")
        if name in FUNCTIONS:
            return self._apply(FUNCTIONS[name], node.args)
        compute = self._build(node.args[0])
        if name == "C":
            self._require_outermost(name, node)
            self.categorical = True
            self.stepped.update(self.variables)
        return compute

    def _require_outermost(self, name: str, node: ast.Call) -> None:
        if node is not self._root:
            raise self._refusal(f"{name}() makes several columns, so it cannot stand inside another expression")

    def _transform(self, name: str, node: ast.Call) -> Compute:
        transform, size = TRANSFORMS[name], 0
        if transform.size:
            keyword, least = transform.size
            match node.args[1:], node.keywords:
                case ([ast.Constant(int(given))], []) | ([], [ast.keyword("degree" | "df", ast.Constant(int(given)))]):
                    size = given if all(option.arg == keyword for option in node.keywords) else 0
            if not node.args or not least <= size <= MOST_BASIS_COLUMNS:
                raise self._refusal(f"write {name}(x, {keyword}=n), with n from {least} to {MOST_BASIS_COLUMNS}")
            self._require_outermost(name, node)
            self.width = size
        elif node.keywords or len(node.args) != 1:
            raise self._refusal(f"{name}() takes 1 argument and no options")
        inner, key = self._build(node.args[0]), ast.unparse(node)
        self.constant_counts[key] = transform.count(size)

        def compute(scope: Scope) -> Any:
            x = self._numeric(inner(scope))
            if scope.learning and key not in scope.constants:
                scope.constants[key] = transform.learn(x, size)
            columns = transform.apply(x, scope.constants[key])
            return columns if size else columns[0]

        return compute
