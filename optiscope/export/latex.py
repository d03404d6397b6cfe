"""The problem and a table of its numbers, as a LaTeX document whose parts can be pasted into another."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from optiscope.export.steps import spread
from optiscope.export.tables import ITERATES, table_named, tables_of
from optiscope.results import Result
from optiscope.storyboards import format_number

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, MOST_STEPS, MOST_COLUMNS = 200, 30, 9
_DIGITS = 5
_LONG_CELL = 28  # letters; a column with longer cells wraps
_ESCAPES = {sign: "\\" + sign for sign in "#$%&_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''"},
    **{"[": "{[}", "]": "{]}", "–": "--", "—": "---", "…": r"\dots{}", "½": "1/2"},
}
_SIGNS = {
    **{"<": "<", ">": ">", "|": "|", "*": "*", "−": "-", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx"},
    **{"×": r"\times", "·": r"\cdot", "±": r"\pm", "∞": r"\infty", "√": r"\surd", "∇": r"\nabla", "∂": r"\partial"},
    **{"∈": r"\in", "∅": r"\emptyset", "→": r"\to", "←": r"\gets", "‖": r"\|", "∑": r"\sum", "ℓ": r"\ell"},
    **{"′": "'", "✓": r"\checkmark", "✗": r"\times", "ο": "o"},
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵀ", "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖ"
_PIECE = re.compile(f"[{_RAISED}]+|[{_LOWERED}]+|.", re.DOTALL)


def write_latex(result: Result, title: str | None = None) -> str:
    parts = [_problem(result)]
    if title or tables_of(result):
        if result.runs and (title or ITERATES).casefold() == ITERATES.casefold():
            parts += [_iterates(run.label, run.trace.message, run.trace.to_frame()) for run in result.runs]
        else:
            name, table = table_named(result, title)
            cut = f": the first {MOST_ROWS} of {len(table):,} rows" if len(table) > MOST_ROWS else ""
            parts.append(_table(table[:MOST_ROWS], name + cut))
    body = "\n\n".join(parts)
    return "\n".join([*_preamble(body), "", r"\begin{document}", "", body, "", r"\end{document}", ""])


def escaped(text: str) -> str:
    """Plain text that LaTeX sets as it reads."""
    return "".join(map(_piece, _PIECE.findall(" ".join(text.split())))).replace("$$", " ")


def _piece(piece: str) -> str:
    if piece[0] in _RAISED + _LOWERED:
        plain = unicodedata.normalize("NFKC", piece).replace("−", "-")
        return f"${{}}{'^' if piece[0] in _RAISED else '_'}{{{plain}}}$"
    if piece in _SIGNS:
        return f"${_SIGNS[piece]}$"
    if greek := _GREEK.fullmatch(unicodedata.name(piece, "")):
        name = greek[2].replace("LAMDA", "LAMBDA").capitalize()
        if greek[1] == "SMALL" or name in _GREEK_CAPITALS:
            return f"$\\{name.lower() if greek[1] == 'SMALL' else name}$"
    # The braces keep an escaped dollar apart from one that opens a formula.
    return r"{\$}" if piece == "$" else _ESCAPES.get(piece, piece if piece.isprintable() else "")


def _preamble(body: str) -> list[str]:
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{amsmath,amssymb,array,booktabs,longtable}",
    ]
    if any(unicodedata.east_asian_width(sign) in "WF" for sign in set(body)):
        return [*lines, r"\usepackage{xeCJK} % compile with xelatex"]
    if any(ord(sign) > 0x17F and sign not in "‘’“”" for sign in set(body)):
        return [*lines, r"\usepackage{fontspec} % compile with xelatex, and choose a font that has these letters"]
    return lines


def _problem(result: Result) -> str:
    problem = result.problem
    if problem is not None and hasattr(problem, "typed_objective"):
        lines = [rf"\text{{{'maximise' if problem.maximize else 'minimise'}}} \quad & {problem.typed_objective.latex}"]
        for i, constraint in enumerate(problem.constraints):
            lines.append(("" if i else r"\text{subject to} \quad ") + f"& {constraint.latex}")
        if values := [f"{name} = {_number(value, 15)}" for name, value in getattr(problem, "parameters", {}).items()]:
            lines.append(r"\text{where} \quad & " + r",\; ".join(values))
        return "\\begin{align*}\n" + " \\\\\n".join(f"  {line}" for line in lines) + "\n\\end{align*}"
    formula = [r"\[", "  " + " ".join(result.headline), r"\]"] if result.headline else []
    return "\n".join([rf"\noindent {escaped(result.storyboard.title)}", *formula])


def _iterates(label: str, verdict: str, table: "pd.DataFrame") -> str:
    steps = spread(0, len(table) - 1, MOST_STEPS)
    table = table.iloc[steps].dropna(axis=1, how="all")
    if "violation" in table and not table["violation"].any():
        table = table.drop(columns="violation")
    # Of a problem with many variables, the columns that follow them say more.
    after = list(table.columns).index("value")
    if after > MOST_COLUMNS // 2 + 1:
        table = table.iloc[:, [0, *range(after, len(table.columns))]]
    chosen = f" ({len(steps)} of the {steps[-1] + 1:,} iterates)" if steps[-1] >= len(steps) else ""
    return _table(table, f"{label}{chosen}. {verdict}")


def _table(table: "pd.DataFrame", caption: str) -> str:
    if len(table.columns) > MOST_COLUMNS:
        caption = f"{caption.rstrip('.')}. The first {MOST_COLUMNS} of {len(table.columns):,} columns."
        table = table.iloc[:, :MOST_COLUMNS]
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return "\n".join(
        [
            r"{\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\LTcapwidth}{\linewidth}",
            rf"\begin{{longtable}}{{{''.join(_alignments(rows, len(table.columns)))}}}",
            rf"  \caption{{{escaped(caption)}}} \\",
            r"  \toprule",
            _row([str(name) for name in table.columns]),
            r"  \midrule",
            r"  \endhead",
            *map(_row, rows),
            r"  \bottomrule",
            r"\end{longtable}}",
        ]
    )


def _alignments(rows: list[list[Any]], count: int) -> Iterator[str]:
    longest = [max((len(row[j]) for row in rows if isinstance(row[j], str)), default=0) for j in range(count)]
    wrapping = sum(length > _LONG_CELL for length in longest)
    for length in longest:
        share = (0.5 if count < 6 else 0.36) / max(wrapping, 1) ** 0.6
        yield (
            rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}" if length > _LONG_CELL else "rl"[length > 0]
        )


def _row(values: Sequence[Any]) -> str:
    return "  " + " & ".join(map(_cell, values)) + r" \\"


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.number):
        return f"${_number(float(value))}$"
    return "" if value is None else escaped(str(value))


def _number(value: float, digits: int = _DIGITS) -> str:
    return escaped(format_number(value, digits)).replace("$", " ").replace(" {}^", "^").replace("- ", "-").strip()
