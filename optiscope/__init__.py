"""Optiscope's presentation: scenes, storyboards, the player, controls and export.

`plot` and `play` are public; the sub-packages are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optiscope.export.notebook import play, plot

__all__ = ["play", "plot"]


def __getattr__(name: str) -> Any:
    # The command starts sooner without the engine.
    if name in __all__:
        return getattr(import_module("optiscope.export.notebook"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
