"""Typesets a tree as it was typed: no reordering and no simplifying."""

from engine.formula.tree import Node, product
from engine.formula.vocabulary import ELEMENTARY

SYMBOLS = {"pi": r"\pi", "x1": "x_1", "x2": "x_2", "<=": r"\le", ">=": r"\ge", "=": "="}
WRAPPERS = {
    "abs": (r"\left|", r"\right|"),
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "norm": (r"\left\|\left(", r"\right)\right\|"),
    "max": (r"\max\left(", r"\right)"),
    "min": (r"\min\left(", r"\right)"),
}


def latex(node: Node) -> str:
    match node.op:
        case "number":
            return number_latex(node.value)
        case "sum":
            terms = [_bracketed(term, term.op == "sum") for term in node.args]
            return terms[0] + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])
        case "negative":
            return "-" + _bracketed(node.args[0], node.args[0].op == "sum" or _is_signed(node.args[0]))
        case "product":
            return _product(node.args)
        case "reciprocal":
            return rf"\frac{{1}}{{{latex(node.args[0])}}}"
        case "power":
            base, exponent = node.args
            plain = (not base.args and "times" not in latex(base) and not _is_signed(base)) or base.calls("abs", "norm")
            return f"{{{_bracketed(base, not plain)}}}^{{{latex(exponent)}}}"
        case "call":
            opening, closing = WRAPPERS.get(node.name) or (ELEMENTARY[node.name].latex + r"\left(", r"\right)")
            return opening + ", ".join(latex(arg) for arg in node.args) + closing
    return SYMBOLS.get(node.name, node.name)


def number_latex(value: float) -> str:
    digits, _, exponent = f"{value:.15g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _is_signed(node: Node) -> bool:
    return node.op == "negative" or (node.is_number and node.value < 0)


def _bracketed(node: Node, needed: bool) -> str:
    return rf"\left({latex(node)}\right)" if needed else latex(node)


def _product(factors: tuple[Node, ...]) -> str:
    """A divisor takes all that stands before it as its numerator, as left-to-right reading does."""
    last = max((index for index, factor in enumerate(factors) if factor.op == "reciprocal"), default=-1)
    parts = []
    if last >= 0:
        top = product(*(factor for factor in factors[:last] if factor.op != "reciprocal"))
        bottom = product(*(factor.args[0] for factor in factors[: last + 1] if factor.op == "reciprocal"))
        parts.append(rf"\frac{{{latex(top)}}}{{{latex(bottom)}}}")
    for factor in factors[last + 1 :]:
        text = _bracketed(factor, factor.op == "sum" or _is_signed(factor))
        numeric = text.lstrip("{")[0].isdigit() or text.startswith(r"\frac")
        parts.append(rf"\cdot {text}" if parts and numeric else text)
    return " ".join(parts)
