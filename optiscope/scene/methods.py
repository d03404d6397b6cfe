"""The methods of a race as a setting: `frank-wolfe(step=exact,max_iter=50),barrier` in a link."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optiscope.scene.settings import Setting

MOST_METHODS = 6


@dataclass(frozen=True)
class MethodChoice:
    """A method, with the options that the user set, sorted by name."""

    name: str
    options: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Methods(Setting):
    def _checked(self, value: Any) -> tuple[MethodChoice, ...]:
        return tuple(MethodChoice(name) for name in self._items(value, ",", MOST_METHODS))

    def to_text(self, value: Sequence[MethodChoice]) -> str:
        return ",".join(choice.name for choice in value)
