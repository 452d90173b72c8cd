"""4nec2's arithmetic. Angles are in degrees, names have no case, and nothing is given to `eval`."""

import math
import operator
import re
from collections.abc import Callable, Mapping

MAX_DEPTH = 40
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?"
NAME = r"[^\W\d]\w*"

# A unit is a constant: it may follow a value, or stand alone, as in `#12/ft`.
UNITS = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048}
UNITS |= {"pf": 1e-12, "nf": 1e-9, "uf": 1e-6, "nh": 1e-9, "uh": 1e-6, "mh": 1e-3}
_CONSTANTS = UNITS | {"pi": math.pi}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    **dict.fromkeys(("atn", "atan"), lambda x: math.degrees(math.atan(x))),
    **dict.fromkeys(("sqr", "sqrt"), math.sqrt),
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "abs": abs,
    "sgn": lambda x: (x > 0) - (x < 0),
    "int": lambda x: math.floor(x + 0.5),
    "fix": math.trunc,
}

_Binary = Callable[[float, float], float]


def _bitwise(apply: Callable[[int, int], int]) -> _Binary:
    return lambda a, b: apply(round(a), round(b))


def _comparison(holds: Callable[[float, float], bool]) -> _Binary:
    return lambda a, b: -holds(a, b)


# Each operator's binding power. Logic is BASIC's: true is -1, and whole numbers meet bit by bit.
_NOT, _COMPARISON, _PRODUCT, _SIGN = 5, 6, 9, 10
_OPERATORS: dict[str, tuple[int, _Binary]] = {
    "eqv": (1, _bitwise(lambda a, b: ~(a ^ b))),
    "xor": (2, _bitwise(operator.xor)),
    "or": (3, _bitwise(operator.or_)),
    "and": (4, _bitwise(operator.and_)),
    "<": (_COMPARISON, _comparison(operator.lt)),
    ">": (_COMPARISON, _comparison(operator.gt)),
    "<=": (_COMPARISON, _comparison(operator.le)),
    ">=": (_COMPARISON, _comparison(operator.ge)),
    "=": (_COMPARISON, _comparison(operator.eq)),
    "<>": (_COMPARISON, _comparison(operator.ne)),
    "+": (7, operator.add),
    "-": (7, operator.sub),
    "mod": (8, math.fmod),
    "*": (_PRODUCT, operator.mul),
    "/": (_PRODUCT, operator.truediv),
    "^": (11, math.pow),
}
_LOGIC = {"not", *(name for name, (power, _) in _OPERATORS.items() if power <= _COMPARISON)}
_TOKEN = re.compile(rf"#\d+|{NUMBER}|{NAME}|<[=>]|>=|\S")
_PLAIN = re.compile(r"-?\d{1,20}(?:\.\d*)?(?:[eE][-+]?\d\d?)?")  # most fields, and always finite


class ExpressionError(ValueError):
    pass


def wire_gauge_radius(gauge: str) -> float:
    """The radius in metres of an American Wire Gauge; 00 is one size above 0."""
    number = int(gauge) if gauge.strip("0") else 1 - len(gauge)
    if not -3 <= number <= 60:
        raise ExpressionError(f"there is no wire gauge {gauge}")
    return 0.127e-3 / 2 * 92 ** ((36 - number) / 39)


def uses_logic(text: str, symbols: Mapping[str, float]) -> bool:
    return any(token in _LOGIC and token not in symbols for token in _TOKEN.findall(text.lower()))


def without_calls(text: str) -> str:
    """With `mod(a,b)` as `((a)mod(b))`, since a comma also parts fields, and marks decimals."""
    parts = re.split(r"(\bmod *\(|[(),])", text, flags=re.I)
    opened: list[list[int]] = []  # each open bracket's place, and then its commas'
    for at, part in enumerate(parts):
        if part.endswith("("):
            opened.append([at])
        elif part == "," and opened:
            opened[-1].append(at)
        elif part == ")" and opened:
            start, *commas = opened.pop()
            if parts[start] != "(" and len(commas) == 1:
                parts[start], parts[commas[0]], parts[at] = "((", ")mod(", "))"
    return "".join(parts)


def evaluate(text: str, symbols: Mapping[str, float]) -> float:
    """The finite value of an expression, or an `ExpressionError`. `symbols` are in lower case."""
    if _PLAIN.fullmatch(text):
        return float(text)
    text = without_calls(text).lower().replace("µ", "u").replace("μ", "u")
    parser = _Parser(_TOKEN.findall(text), symbols)
    try:
        value = float(parser.expression(0, 0))
    except ExpressionError:
        raise
    except ZeroDivisionError as error:
        raise ExpressionError("it divides by zero") from error
    except (OverflowError, ValueError) as error:
        raise ExpressionError("it has no real, finite value") from error
    if parser.tokens:
        raise ExpressionError(f"{parser.tokens[-1]!r} is not expected here")
    if not math.isfinite(value):
        raise ExpressionError("it has no real, finite value")
    return value


class _Parser:
    """Evaluates tokens by precedence climbing."""

    def __init__(self, tokens: list[str], symbols: Mapping[str, float]) -> None:
        self.tokens = tokens[::-1]
        self.symbols = symbols

    def _next(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def expression(self, least_power: int, depth: int) -> float:
        if depth > MAX_DEPTH:
            raise ExpressionError(f"it is nested more than {MAX_DEPTH} deep")
        if self._next() in ("+", "-"):
            sign = -1 if self.tokens.pop() == "-" else 1
            value = sign * self.expression(max(least_power, _SIGN), depth + 1)
        elif self._next() == "not" and "not" not in self.symbols:
            self.tokens.pop()
            value = ~round(self.expression(max(least_power, _NOT), depth + 1))
        else:
            value = self._operand(depth)
        while True:
            # A unit is a factor like any other, so 33/2ft is 16.5 feet.
            if self._next() in UNITS and least_power < _PRODUCT:
                value *= UNITS[self.tokens.pop()]
            elif self._next() in _OPERATORS and _OPERATORS[self._next()][0] > least_power:
                power, apply = _OPERATORS[self.tokens.pop()]
                value = apply(value, self.expression(power, depth + 1))
            else:
                return value

    def _operand(self, depth: int) -> float:
        if not self.tokens:
            raise ExpressionError("it ends too soon")
        token = self.tokens.pop()
        if token in _FUNCTIONS and self._next() == "(":
            return _FUNCTIONS[token](self._operand(depth))
        if token == "(":
            value = self.expression(0, depth + 1)
            if self._next() != ")":
                raise ExpressionError("a bracket is not closed")
            self.tokens.pop()
            return value
        if re.fullmatch(NUMBER, token):
            return float(token.replace("d", "e"))
        if re.fullmatch(r"#\d+", token):
            return wire_gauge_radius(token[1:])
        if token in self.symbols or token in _CONSTANTS:
            return self.symbols.get(token, _CONSTANTS.get(token, math.nan))
        is_name = re.fullmatch(NAME, token)
        raise ExpressionError(f"{token!r} is not {'defined' if is_name else 'expected here'}")
