"""The rows that benchmarks yield, and the table that they print as."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True)
class Row:
    """A figure beside its reference from the same run. The target is on their ratio, or else on the figure."""

    measure: str
    value: float
    unit: str = ""
    reference: float | None = None
    against: str = ""  # what the reference is
    at_most: float | None = None
    at_least: float | None = None

    @property
    def judged(self) -> float:
        return self.value if self.reference is None else self.value / self.reference

    @property
    def holds(self) -> bool:
        low_enough = self.at_most is None or self.judged <= self.at_most
        return low_enough and (self.at_least is None or self.judged >= self.at_least)

    def cells(self) -> list[str]:
        value = _figure(self.value, self.unit)
        reference = ratio = target = verdict = ""
        if self.reference is not None:
            reference, ratio = f"{_figure(self.reference, self.unit)} ({self.against})", f"{self.judged:.2f}"
        for sign, limit in (("≤", self.at_most), ("≥", self.at_least)):
            if limit is not None:
                target = f"{sign} {_figure(limit, self.unit if self.reference is None else '×')}"
                verdict = "holds" if self.holds else "MISSES"
        return [self.measure, value, reference, ratio, target, verdict]


def rows_of(benchmark: str) -> list[Row]:
    return list(import_module(f"benchmarks.{benchmark}").measure())


def print_table(rows: Iterable[Row]) -> None:
    """As Markdown, with its columns lined up."""
    lines = [["Measure", "Figure", "Reference", "Ratio", "Target", "Verdict"], *(row.cells() for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)) + " |")


def _figure(value: float, unit: str) -> str:
    return f"{f'{value:,.0f}' if abs(value) >= 100 else f'{value:.3g}'} {unit}".strip()
