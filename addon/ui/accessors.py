"""Getters and setters for properties that do not keep their own module alive.

Blender 4.2 never releases a property's functions. If they could reach `bpy`, the wheel would not
shut down, and would crash at exit. So this module must not import it.
"""

import weakref
from collections.abc import Callable
from typing import Any


def weakly(
    get: Callable[[Any], Any], put: Callable[[Any, Any], None], keep: list[Any]
) -> dict[str, Any]:
    """The `get` and `set` arguments of a property. The real functions live as long as `keep`."""
    keep += [get, put]
    getter: Any = weakref.proxy(get)
    setter: Any = weakref.proxy(put)
    return {"get": lambda self: getter(self), "set": lambda self, value: setter(self, value)}


def weak_update(update: Callable[[Any], None], keep: list[Any]) -> Callable[[Any, Any], None]:
    """The `update` argument of a property, likewise."""
    keep.append(update)
    proxy: Any = weakref.proxy(update)
    return lambda self, context: proxy(self)
