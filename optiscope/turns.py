"""Users' scripts share one interpreter, so long work gives way to quick work."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

QUICK = 0.4  # seconds; work that has gone on for longer gives way
_LONGEST_PAUSE = 0.25  # so that long work still advances on a busy server


class Turns:
    def __init__(self) -> None:
        self._began: dict[int, float] = {}  # by thread
        self._changed = threading.Condition()

    @contextmanager
    def working(self) -> Iterator[None]:
        with self._changed:
            self._began[threading.get_ident()] = time.monotonic()
        try:
            yield
        finally:
            with self._changed:
                del self._began[threading.get_ident()]
                self._changed.notify_all()

    def give_way(self) -> None:
        """Pause while another thread's work is still young.

        Python alone would share the time evenly, and worse: each NumPy call that lets go of the interpreter's lock
        would wait 5 ms to get it back from a busy loop.
        """
        with self._changed:
            self._changed.wait_for(lambda: not self._others_are_young(), _LONGEST_PAUSE)

    def _others_are_young(self) -> bool:
        me, now = threading.get_ident(), time.monotonic()
        return any(thread != me and now - began < 2 * QUICK for thread, began in self._began.items())


TURNS = Turns()
