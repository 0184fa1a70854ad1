"""`cached_property` as it is from Python 3.12 on.

In 3.11 all instances of a class share one lock per property. One visitor's analysis would then wait
for another's, and for ever if that one is waiting for its turn at heavy work.
"""

import functools
import sys
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]


class _Unlocked(functools.cached_property[Any]):
    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(self.attrname, self.func(instance))


if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:
    cached_property = _Unlocked
