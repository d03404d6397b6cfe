"""The grammar of an expression, and the tree that each of its rules builds."""

from collections.abc import Sequence
from functools import cache

import lark

from engine.errors import InputError
from engine.formula import tree
from engine.formula.tokens import MAX_NESTING, TOO_DEEP, Token
from engine.formula.tree import Node
from engine.formula.vocabulary import CONSTANTS, INVERTIBLE, OF_SEVERAL, RECIPROCALS

# Where a bare argument could end or go on (`sin 2x`), the parser goes on.
GRAMMAR = """
total: term (_PLUS term | subtracted)*
subtracted: _MINUS term
?term: product | _MINUS term -> negative | _PLUS term
product: factor (_TIMES signed | divisor | factor)*
divisor: _OVER signed
?signed: factor | _MINUS signed -> negative | _PLUS signed
?factor: atom | atom _POWER signed -> power | applied | ROOT factor -> root
?atom: leaf | group | bars | fraction | FUNCTION [order] group -> call
applied: FUNCTION [order] bare -> call
?bare: simple+ -> product | bars | fraction | applied | ROOT factor -> root
?simple: leaf | leaf _POWER signed -> power
?order: _POWER leaf | _POWER _MINUS leaf -> negative | _POWER group
?leaf: NUMBER -> number | VARIABLE -> variable | LETTER -> letter
group: _OPEN total (_COMMA total)* _CLOSE
bars: _BAR_OPEN total _BAR_CLOSE
fraction: _FRACTION (leaf | group) (leaf | group)
%declare NUMBER VARIABLE LETTER FUNCTION ROOT _FRACTION _PLUS _MINUS _TIMES _OVER _POWER
%declare _OPEN _CLOSE _BAR_OPEN _BAR_CLOSE _COMMA
"""
KEPT = ("NUMBER", "VARIABLE", "LETTER", "FUNCTION", "ROOT")
MAX_TREE_DEPTH = 4 * MAX_NESTING + 10  # keeps every recursive walk far from Python's own limit


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, Node]):
    total = staticmethod(tree.total)
    product = staticmethod(tree.product)
    negative = subtracted = staticmethod(tree.negative)
    divisor = staticmethod(tree.reciprocal)
    power = staticmethod(tree.power)

    def number(self, token: str) -> Node:
        return tree.number(float(token))

    def variable(self, token: str) -> Node:
        return Node("variable", name=str(token), value=float(token in ("y", "x2")))

    def letter(self, token: str) -> Node:
        name = str(token)
        return Node("constant", name=name, value=CONSTANTS[name]) if name in CONSTANTS else Node("parameter", name=name)

    def group(self, *items: Node) -> Node:
        return items[0] if len(items) == 1 else Node("list", items)

    def bars(self, inner: Node) -> Node:
        if inner.calls("abs") and inner.args[0].op == "list":
            return tree.call("norm", *inner.args[0].args)
        return tree.call("abs", inner)

    def fraction(self, top: Node, bottom: Node) -> Node:
        return tree.product(top, tree.reciprocal(bottom))

    def root(self, token: str, inner: Node) -> Node:
        return tree.call(str(token), inner)

    def call(self, token: lark.Token, order: Node | None, inner: Node) -> Node:
        name, args = str(token), inner.args if inner.op == "list" else (inner,)
        if name in INVERTIBLE and order == tree.negative(tree.number(1)):
            name, order = "a" + name, None
        try:
            node = _function(name, args)
        except InputError as error:
            raise InputError(error.reason, position=token.start_pos) from None
        return node if order is None else tree.power(node, order)


def _function(name: str, args: tuple[Node, ...]) -> Node:
    name, _, index = name.partition(":")
    if name in OF_SEVERAL:
        if len(args) < 2 and name != "norm":
            raise InputError(f"{name} needs two or more arguments, as in {name}(x, y).")
        return tree.call(name, *args)
    if name == "pow":
        if len(args) != 2:
            raise InputError("pow needs two arguments, as in pow(x, 3).")
        return tree.power(*args)
    if name == "log" and len(args) == 2:
        return tree.product(tree.call("log", args[0]), tree.reciprocal(tree.call("log", args[1])))
    if len(args) != 1:
        raise InputError(f"{name} takes one argument, not {len(args)}. Decimals are written with a point: 1.5.")
    if name == "logarithm":
        return tree.call("log" + index, *args) if index in ("2", "10") else _function("log", (*args, _index(index)))
    if name == "root":
        return tree.call("cbrt", *args) if index == "3" else tree.power(args[0], tree.reciprocal(_index(index)))
    return tree.reciprocal(tree.call(RECIPROCALS[name], *args)) if name in RECIPROCALS else tree.call(name, *args)


def _index(digits: str) -> Node:
    return tree.number(int(digits))


class _ReadyTokens(lark.lexer.Lexer):
    """Lark wants a lexer; ours has run already, and the tokens are fed one by one."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *_: object) -> None:  # type: ignore[override]
        pass


@cache
def _parser() -> lark.Lark:
    return lark.Lark(GRAMMAR, start="total", parser="lalr", lexer=_ReadyTokens, transformer=_Builder())


def parse_expression(tokens: Sequence[Token], text: str) -> Node:
    """The tree of one or more tokens of `text`."""
    parser = _parser().parse_interactive("")
    try:
        for token in tokens:
            kind = token.kind if token.kind in KEPT else "_" + token.kind
            parser.feed_token(lark.Token(kind, token.text, start_pos=token.position))
        token = Token("END", "", tokens[-1].position)
        node: Node = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        raise InputError(_complaint(token, tokens), text, token.position) from None
    except InputError as error:
        raise InputError(error.reason, text, error.position) from None
    _check_shape(node, tokens, text)
    return node


def _complaint(token: Token, tokens: Sequence[Token]) -> str:
    place = len(tokens) if token.kind == "END" else tokens.index(token)
    before = tokens[place - 1] if place else None
    if before and before.kind == "FUNCTION":
        name = before.text.partition(":")[0]
        return f"{name} needs an argument in brackets, as in {name}(x)."
    if token.kind == "RELATION":
        return f"'{token.text}' can't stand here. Relations go in the constraints, outside any brackets."
    if token.kind in ("COMMA", "BREAK") and before and before.kind in ("NUMBER", "VARIABLE", "LETTER", "CLOSE"):
        return f"'{token.text}' can't stand here. Decimals are written with a point: 1.5."
    if before is None:
        return f"Something is missing before '{token.text}'. Add a number or a variable."
    return f"Something is missing after '{before.text}'. Add a number or a variable, or remove the '{before.text}'."


def _check_shape(root: Node, tokens: Sequence[Token], text: str) -> None:
    stack = [(root, 0, 0)]
    while stack:
        node, depth, nesting = stack.pop()
        if depth > MAX_TREE_DEPTH or nesting > MAX_NESTING:
            raise InputError(TOO_DEEP, text, tokens[0].position)
        if node.op == "list":
            comma = next(token for token in tokens if token.kind == "COMMA")
            advice = "A comma only parts the arguments of max, min or norm. Decimals are written with a point: 1.5."
            raise InputError(advice, text, comma.position)
        for index, arg in enumerate(node.args):
            stack.append((arg, depth + 1, nesting + (node.op == "call" or (node.op == "power" and index == 1))))
    variables = [token for token in tokens if token.kind == "VARIABLE"]
    for token in variables:
        if len(token.text) != len(variables[0].text):
            advice = "Use either x and y, or x1 and x2, not both. For a square write x^2."
            raise InputError(advice, text, token.position)
