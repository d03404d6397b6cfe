"""Cuts what people type or paste into tokens, each with its place in the original text."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import InputError
from engine.formula.vocabulary import GREEK, SPELLINGS

MAX_LENGTH = 4000
MAX_NESTING = 40
TOO_DEEP = f"A formula may have at most {MAX_NESTING} levels of nesting. Flatten some brackets or powers."


class Token(NamedTuple):
    kind: str
    text: str
    position: int
    end: int = 0


LOOKALIKES = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙•∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("≤≦⩽", "<="),
    **dict.fromkeys("≥≧⩾", ">="),
    **{"≠": "!=", "、": ",", "。": ".", "【": "[", "】": "]", "∣": "|", "‖": "||", "∥": "||", "ˆ": "^"},
}
SYMBOLS = {
    **dict.fromkeys(("^", "**", ".^"), ("POWER", "^")),
    **dict.fromkeys(("*", ".*", r"\cdot", r"\times", r"\ast"), ("TIMES", "*")),
    **dict.fromkeys(("/", "./", r"\div"), ("OVER", "/")),
    **dict.fromkeys(("<=", "=<", r"\le", r"\leq", r"\leqslant"), ("RELATION", "<=")),
    **dict.fromkeys((">=", "=>", r"\ge", r"\geq", r"\geqslant"), ("RELATION", ">=")),
    **dict.fromkeys(("=", "=="), ("RELATION", "=")),
    **dict.fromkeys(("<", r"\lt"), ("RELATION", "<")),
    **dict.fromkeys((">", r"\gt"), ("RELATION", ">")),
    **dict.fromkeys(("|", r"\vert", r"\lvert", r"\rvert"), ("BAR", "|")),
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac"), ("FRACTION", "frac")),
    **dict.fromkeys((";", "\n", "\\\\"), ("BREAK", ";")),
    **{bracket: ("OPEN", bracket[-1]) for bracket in ("(", "[", "{", r"\{")},
    **{bracket: ("CLOSE", bracket[-1]) for bracket in (")", "]", "}", r"\}")},
    **{"+": ("PLUS", "+"), "-": ("MINUS", "-"), ",": ("COMMA", ","), "√": ("ROOT", "sqrt"), "∛": ("ROOT", "cbrt")},
}
CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
OPERAND_ENDS = ("NUMBER", "VARIABLE", "LETTER", "CLOSE", "BAR_CLOSE")
VULGAR_FRACTIONS = "¼-¾⅐-⅞"
PATTERN = re.compile(
    rf"""(?P<space>[^\S\n]+|[$&]|\\[,;:!\ ()\[\]]|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![a-z])
            |(?:numpy|np|math|sympy|sp|torch|jnp)\.(?:linalg\.)?(?=[a-z])|\\(?:operatorname|mathrm|text)\b)
        |(?P<such_that>s\.\s?t\b\.?|subject\s+to\b:?|such\s+that\b:?)
        |(?P<joiner>and\b)
        |(?P<fraction>\d{{0,9}}[{VULGAR_FRACTIONS}])
        |(?P<number>(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:e[-+]?\d+)?)
        |(?P<short_fraction>\\[dt]?frac\s*\d\s*\d)
        |(?P<root>\\sqrt\[\d{{1,3}}\])
        |(?P<logarithm>\\?log(?:_(?:\d{{1,9}}|\{{\d{{1,9}}\}})|(?:2|10)(?=\s*\(|\s+[a-z(])))
        |(?P<entry>x\[\d\])
        |(?P<double_bar>\\\||\\[lr]?(?-i:Vert)\b)
        |(?P<not_equal>!=|<>|~=|\\neq?\b)
        |(?P<word>\\?[^\W\d_{VULGAR_FRACTIONS}]+(?:_?\d+(?![.\d])|_\{{\d+\}})?)
        |(?P<symbol>\*\*|\.[*/^]|[<>=]=|=[<>]|\\[\\{{}}]|.|\n)""",
    re.VERBOSE | re.IGNORECASE,
)
NAMES = re.compile("|".join(sorted([*SPELLINGS, *GREEK, "pi"], key=len, reverse=True)) + "|.", re.IGNORECASE)
WRAPPED_TEXT = re.compile(r"\\(?:operatorname|mathrm|text)\{([^{}]*)\}")
ADVICE = {
    "∈": "Write a range as 1 <= x <= 2.",
    "∞": "Leave out a bound that is infinite. The max-norm is max(|x|, |y|).",
    "%": "Write 30% as 0.3.",
    "_": "It numbers a variable, as in x_1. The norms are |x| + |y|, norm(x, y) and max(|x|, |y|).",
}


def tokenize(text: str) -> list[Token]:
    """The tokens of a line, with brackets checked and each | known as opening or closing."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"A formula may have at most {MAX_LENGTH:,} characters; this one has {len(text):,}.")
    plain, places = _plain(text)
    tokens = []
    for match in PATTERN.finditer(plain):
        place, end = places[match.start()], places[match.end() - 1] + 1
        before_bracket = plain[match.end() :].lstrip().startswith("(")
        try:
            found = _read(match.lastgroup or "", match.group(), before_bracket)
        except InputError as error:
            raise InputError(error.reason, text, place) from None
        tokens += [Token(kind, name, place, end) for kind, name in found]
    return list(_paired(tokens, text))


def _plain(text: str) -> tuple[str, list[int]]:
    """The text in plain characters, with each one's place in the original."""
    text = WRAPPED_TEXT.sub(lambda match: f"{match[1]} ".rjust(len(match[0])), text)
    forms = [unicodedata.decomposition(character).partition(" ")[0] for character in text] + [""]
    pieces = []
    for place, character in enumerate(text):
        form = forms[place]
        piece = character if form == "<fraction>" else unicodedata.normalize("NFKC", character)
        piece = "" if unicodedata.category(character) == "Cf" else LOOKALIKES.get(piece, piece)
        if form == "<super>":
            piece = "^{" * (forms[place - 1] != form) + piece + "}" * (forms[place + 1] != form)
        elif form == "<sub>":
            piece = "_" * (forms[place - 1] != form) + piece + " " * (forms[place + 1] != form)
        pieces.append(piece)
    return "".join(pieces), [place for place, piece in enumerate(pieces) for _ in piece]


def _read(group: str, text: str, before_bracket: bool) -> list[tuple[str, str]]:
    digits = "".join(re.findall(r"\d", text))
    match group:
        case "space":
            return []
        case "such_that":
            return [("SUCH_THAT", text)]
        case "joiner":
            return [SYMBOLS[";"]]
        case "fraction":
            return [("NUMBER", repr(int(digits or 0) + unicodedata.numeric(text[-1])))]
        case "number":
            if math.isinf(float(text)):
                raise InputError("This number is too large: the largest is about 1e308.")
            return [("NUMBER", text)]
        case "short_fraction":
            return [SYMBOLS[r"\frac"], ("NUMBER", digits[0]), ("DIGIT", digits[1])]
        case "root" | "logarithm":
            return [("FUNCTION", f"{group}:{int(digits)}")]
        case "entry":
            if digits not in ("0", "1"):
                raise InputError("The entries of x are x[0] and x[1], counted as in Python. Or write x1 and x2.")
            return [("VARIABLE", f"x{int(digits) + 1}")]
        case "double_bar":
            return [SYMBOLS["|"]] * 2
        case "not_equal":
            raise InputError("'Not equal' can't be a constraint. Use <=, >= or =.")
        case _ if text in SYMBOLS:
            return [SYMBOLS[text]]
        case "word":
            return _read_word(text, before_bracket)
    advice = ADVICE.get(text, "Remove it, or use + - * / ^ and brackets.")
    raise InputError(f"The character {text!r} has no meaning in a formula. {advice}")


def _read_word(text: str, before_bracket: bool) -> list[tuple[str, str]]:
    """A run of letters is names side by side, as in `xsin y` or `πxy`; digits after it may be a subscript."""
    word = re.split(r"[_\d]", text)[0]
    suffix = text[len(word) :]
    digits = suffix.strip("_{}")
    if word in SYMBOLS and digits == suffix:
        return [SYMBOLS[word], *_read("number", digits, False)]
    parts = [_name(part) for part in NAMES.findall(word.lstrip("\\"))]
    _refuse_unknown_word(word, parts, before_bracket and not suffix)
    if not suffix:
        return parts
    if parts[-1] == ("VARIABLE", "x") and digits in ("1", "2"):
        return [*parts[:-1], ("VARIABLE", "x" + digits)]
    if digits == suffix and (parts[-1][0] == "FUNCTION" or parts[-1][1] == "pi"):
        return parts + _read("number", digits, False)
    letter = word[-1]
    raise InputError(
        f"'{letter}{suffix}' is not a variable: they are x and y, or x1 and x2. "
        f"For a power write {letter}^{digits}; for a product, {digits}{letter}."
    )


def _name(part: str) -> tuple[str, str]:
    lower = part.lower()
    if lower in SPELLINGS:
        return "FUNCTION", SPELLINGS[lower]
    if lower in ("x", "y"):
        return "VARIABLE", lower
    return "LETTER", "pi" if lower in ("pi", "π") else GREEK.get(lower, part)


def _refuse_unknown_word(word: str, parts: list[tuple[str, str]], before_bracket: bool) -> None:
    """A misspelt function must not turn into a product of parameters."""
    if len(parts) == 1 and (len(word) > 2 or word[0] != "\\"):
        return
    kinds = [kind for kind, _ in parts]
    letters = sum(kind == "LETTER" and name not in ("pi", "e") for kind, name in parts)
    close = difflib.get_close_matches(word.lstrip("\\").lower()[:20], SPELLINGS, 1, 0.6)
    like_a_call = before_bracket and kinds[-1] != "FUNCTION" and "LETTER" in kinds
    misspelt = like_a_call and (letters > 1 or (len(word) > 2 and close))
    if word[0] == "\\" or letters > 2 or misspelt:
        advice = f"Did you mean {close[0]}?" if close else "For a product of letters, put * between them."
        raise InputError(f"'{word[:30]}' is not a known function. {advice}")


def _paired(tokens: list[Token], text: str) -> Iterator[Token]:
    """Checks the brackets. A bar closes when it follows an operand and a bar is open."""
    opened: list[Token] = []
    previous = ""
    for token in tokens:
        if token.kind == "BAR":
            closes = previous in OPERAND_ENDS and opened and opened[-1].text == "|"
            token = token._replace(kind="BAR_CLOSE" if closes else "BAR_OPEN")
        if token.kind in ("OPEN", "BAR_OPEN"):
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise InputError(TOO_DEEP, text, token.position)
        elif token.kind in ("CLOSE", "BAR_CLOSE"):
            if not opened:
                raise InputError(f"This '{token.text}' closes nothing. Remove it, or open it.", text, token.position)
            wanted = CLOSERS[opened.pop().text]
            if wanted != token.text:
                raise InputError(f"Expected '{wanted}' here, not '{token.text}'.", text, token.position)
        elif token.kind == "NUMBER" == previous:
            raise InputError("Two numbers stand side by side. Put an operator between them.", text, token.position)
        previous = token.kind
        yield token._replace(kind="NUMBER") if token.kind == "DIGIT" else token
    if opened:
        bracket = opened[-1]
        raise InputError(
            f"This '{bracket.text}' is never closed. Add '{CLOSERS[bracket.text]}'.", text, bracket.position
        )
