"""A bounded cache that all users of a server share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Generic, ParamSpec, TypeVar
from weakref import WeakValueDictionary

P = ParamSpec("P")
T = TypeVar("T")


class _Store(Generic[T]):
    def __init__(self, entries: int, megabytes: float, size: Callable[[T], float]) -> None:
        self._entries, self._bytes, self._size = entries, megabytes * 2**20, size
        self._values: OrderedDict[Hashable, tuple[T, float]] = OrderedDict()
        self._turns: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            turn = self._turns.setdefault(key, threading.RLock())
        # When a class opens one link together, one user computes and the rest wait for the answer.
        with turn:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key][0]
            value = compute()
            size = self._size(value)
            with self._lock:
                self._values[key] = (value, size)
                while len(self._values) > 1 and self._overfull():
                    self._values.popitem(last=False)
            return value

    def _overfull(self) -> bool:
        return len(self._values) > self._entries or sum(size for _, size in self._values.values()) > self._bytes


def shared_cache(
    entries: int, megabytes: float = 0, size: Callable[[Any], float] = lambda _: 0
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Like `lru_cache`, but also bounded by `size(value)` in bytes, and no two threads compute the same entry."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        store: _Store[T] = _Store(entries, megabytes, size)

        @wraps(function)
        def cached(*args: P.args, **kwargs: P.kwargs) -> T:
            return store.get((args, tuple(kwargs.items())), lambda: function(*args, **kwargs))

        return cached

    return decorate
