"""Lets a released NamedTuple gain fields without breaking the programs that unpack it."""

from collections.abc import Callable
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def unpacks_as(count: int) -> Callable[[Class], Class]:
    """A class decorator: the fields after the first `count` are read by their names alone.

    `os.stat_result` has grown in the same way.
    """

    def decorate(cls: Any) -> Any:
        names = cls._fields

        def as_dict(self: Any) -> dict[str, Any]:
            return dict(zip(names, self[:], strict=True))

        cls._fields = names[:count]
        cls.__len__ = lambda self: count
        cls.__iter__ = lambda self: iter(self[:count])
        # These would otherwise go by `__iter__`, and lose the later fields.
        cls._asdict = as_dict
        cls._replace = lambda self, **changes: cls(**as_dict(self) | changes)
        cls._make = classmethod(lambda _, values: cls(*values))
        cls.__getnewargs__ = lambda self: self[:]
        return cls

    return decorate
