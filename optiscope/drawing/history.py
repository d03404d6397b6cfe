"""Undo and redo."""

from collections import deque
from typing import Generic, TypeVar

State = TypeVar("State")
_DEPTH = 200


class History(Generic[State]):
    def __init__(self, first: State) -> None:
        self.now = first
        self.past: deque[State] = deque(maxlen=_DEPTH)
        self.future: deque[State] = deque(maxlen=_DEPTH)

    def record(self, state: State, merge: bool = False) -> None:
        """With `merge`, the state replaces the latest one, so that a whole drag is undone at once."""
        if state == self.now:
            return
        if not merge:
            self.past.append(self.now)
        self.future.clear()
        self.now = state

    def undo(self) -> State:
        return self._move(self.past, self.future)

    def redo(self) -> State:
        return self._move(self.future, self.past)

    def _move(self, source: deque[State], sink: deque[State]) -> State:
        if source:
            sink.append(self.now)
            self.now = source.pop()
        return self.now
