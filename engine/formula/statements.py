"""Reads the objective's line and the constraints' lines: keywords, chains and lists of relations."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from engine.errors import InputError
from engine.formula.parser import parse_expression
from engine.formula.tokens import Token, tokenize
from engine.formula.tree import Node

SENSE = re.compile(
    r"[\s$]*\\?(?:arg\s*)?(?:(?P<max>max)|min)(?:imi[sz]e|imum)?(?![a-z])(?:_\{[^{}]*\}|_\w)?(?:\s*:|\.(?!\d))?",
    re.IGNORECASE,
)
NAMING = re.compile(r"[\s$]*[^\W\dxXyY]\s*(?:(?:\\left)?\([\sxXyY\d_{},₁₂]*(?:\\right)?\))?\s*:?=(?!=)")
HALF_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
SUBJECT_TO = re.compile(r"^\s*st\b[.:]?", re.IGNORECASE)


@dataclass(frozen=True)
class Relation:
    """left `symbol` right, where the symbol is <=, >= or =."""

    left: Node
    symbol: str
    right: Node
    text: str


@dataclass
class Statement:
    """All that one line says. Only the objective's line has an objective or a sense."""

    objective: Node | None = None
    maximize: bool | None = None
    relations: list[Relation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@lru_cache(maxsize=256)
def read_objective(text: str) -> Statement:
    """`max f(x, y) = ... s.t. ...`, where all but the formula may be left out."""
    statement, formula = Statement(), text
    sense = SENSE.match(text.translate(HALF_WIDTH))
    if sense and not _is_call(text, sense):
        statement.maximize = bool(sense["max"])
        formula = _blanked(formula, sense)
    tokens = tokenize(_blanked(formula, NAMING.match(formula.translate(HALF_WIDTH))))
    head, *rest = _split(tokens, lambda token: token.kind == "SUCH_THAT")
    head = [token for token in head if not (token.kind == "BREAK" and formula[token.position] in "\n\\")]
    while head and head[-1].kind in ("COMMA", "BREAK"):
        head.pop()
    if not head:
        raise InputError("The objective is empty. Type a formula in x and y, such as x^2 + y^2.", text, 0)
    statement.objective = parse_expression(head, text)
    for part in rest:
        _read_relations(part, text, statement)
    return statement


@lru_cache(maxsize=1024)
def read_constraints(text: str) -> Statement:
    """Any number of relations, parted by commas or semicolons."""
    statement = Statement()
    tokens = tokenize(_blanked(text, SUBJECT_TO.match(text)))
    _read_relations([token for token in tokens if token.kind != "SUCH_THAT"], text, statement)
    return statement


def _blanked(text: str, prefix: re.Match[str] | None) -> str:
    """Spaces stand in for a keyword, so that the rest keeps its positions."""
    return " " * prefix.end() + text[prefix.end() :] if prefix else text


def _is_call(text: str, sense: re.Match[str]) -> bool:
    """Whether a leading min or max has a bracket with a comma in it, and so is the function."""
    rest = _blanked(text, sense)
    tokens = [] if NAMING.match(rest.translate(HALF_WIDTH)) else tokenize(rest)
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        if depth == 0:
            break
        if token.kind == "COMMA" and all(first.kind == "OPEN" for first in tokens[: min(depth, index)]):
            return depth == 1 or tokens[1].text == "["
    return False


def _split(tokens: list[Token], at: Callable[[Token], bool]) -> list[list[Token]]:
    """Cuts at the matching tokens outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += token.kind.endswith("OPEN") - token.kind.endswith("CLOSE")
        if depth == 0 and at(token):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _read_relations(tokens: list[Token], text: str, statement: Statement) -> None:
    for sentence in _split(tokens, lambda token: token.kind == "BREAK"):
        clauses = [clause for clause in _split(sentence, lambda token: token.kind == "COMMA") if clause]
        for clause in _spread(clauses, text, statement.notes):
            statement.relations += _chain(clause, text, statement.notes)


def _spread(clauses: list[list[Token]], text: str, notes: list[str]) -> Iterator[list[Token]]:
    """Gives each subject of `x, y >= 0` or `0 <= x, y <= 1` the shared relations."""
    subjects: list[list[Token]] = []
    while clauses:
        clause = clauses.pop(0)
        first, *others = _split(clause, lambda token: token.kind == "RELATION")
        if not others:
            subjects.append(clause)
            continue
        if subjects and subjects[-1][-1].kind == "NUMBER" == clause[0].kind:
            raise InputError("Decimals are written with a point: 1.5.", text, clause[0].position - 1)
        yield from (subject + clause[len(first) :] for subject in subjects)
        subjects = []
        if clauses and _share_limits(clause, clauses[0]):
            second = clauses.pop(0)
            notes.append("Both limits are taken to hold for both variables. To part them, use a semicolon.")
            yield clause + second[1:]
            yield clause[:-1] + second
        else:
            yield clause
    if subjects:
        last = subjects[-1]
        parse_expression(last, text)
        advice = "A constraint needs <=, >= or =, as in x + y <= 1."
        decimal = last[0].kind == "NUMBER" and text[: last[0].position].endswith(",")
        raise InputError("Decimals are written with a point: 1.5." if decimal else advice, text, last[-1].position)


def _share_limits(first: list[Token], second: list[Token]) -> bool:
    """Whether two clauses are the halves of `a <= x, y <= b`."""
    if len(first) < 3 or len(second) < 3 or first[-1].text == second[0].text:
        return False
    middle = [token.kind for token in first[-2:] + second[:2]]
    limits = first[:-2] + second[2:]
    return (
        middle == ["RELATION", "VARIABLE", "VARIABLE", "RELATION"]
        and first[-2].text[0] == second[1].text[0] != "="
        and not any(token.kind in ("VARIABLE", "RELATION") for token in limits)
    )


def _chain(clause: list[Token], text: str, notes: list[str]) -> Iterator[Relation]:
    sides = _split(clause, lambda token: token.kind == "RELATION")
    symbols = [token for token in clause if token.kind == "RELATION"]
    for (left, right), token in zip(pairwise(sides), symbols, strict=False):
        if not left or not right:
            where = "after" if left else "before"
            raise InputError(f"Something is missing {where} '{token.text}'. Add a formula there.", text, token.position)
        symbol = token.text
        if symbol in "<>":
            notes.append(f"'{symbol}' is read as '{symbol}=': an optimum may lie on the boundary.")
            symbol += "="
        trees = parse_expression(left, text), parse_expression(right, text)
        yield Relation(trees[0], symbol, trees[1], f"{_typed(left, text)} {symbol} {_typed(right, text)}")


def _typed(side: list[Token], text: str) -> str:
    """The characters that a side was read from."""
    return text[side[0].position : side[-1].end].strip()
