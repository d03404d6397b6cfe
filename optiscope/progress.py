"""How slow work tells whoever asked for it how far it has come, without knowing who that is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]
_listener: ContextVar[Listener | None] = ContextVar("progress listener", default=None)


def report(fraction: float, text: str) -> None:
    """Call this often. On a page it draws the progress bar, and raises if a newer edit has replaced the work."""
    if listener := _listener.get():
        listener(min(max(fraction, 0.0), 1.0), text)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
