"""`cached_property` with no lock."""

import functools
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING or sys.version_info >= (3, 12):
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11 holds one lock for all instances, so one user's slow property would hold up everyone's."""

        def __init__(self, func: object) -> None:
            super().__init__(func)
            self.lock = nullcontext()
