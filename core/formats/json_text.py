"""JSON within the limits, and the nodes in it: what every JSON format shares."""

import json
import re
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

import numpy as np

from ..lattice import Node
from ..shapes.configuration import whole
from ..shapes.kinds import KINDS
from ..utils.errors import InputError, brief
from ..utils.limits import MAX_NESTING, MAX_TILES, check_tile_count
from ..utils.plain_data import JsonObject
from .text import LineError, coordinate


class _Decimal(str):
    """A number with a point or an exponent, kept as it was written."""


#: The keys of the formats that we read, in which case does not count. Any other is a user's name.
_KEYS = {
    *("format", "version", "tiles", "agent", "agents", "x", "y", "z"),
    *(kind.key for kind in KINDS),
    *("order", "adjacencymode", "modules", "position", "static", "properties"),
    *("robots", "node", "targetnodes", "orientation", "carriestile", "numpebbles", "color"),
}


def _object(pairs: list[tuple[str, Any]], folded: Collection[str]) -> JsonObject:
    result = {}
    for written, value in pairs:
        key = written.lower() if written.lower() in folded else written
        if key in result:
            raise InputError(f"the key {brief(key)} appears twice")
        result[key] = value
    return result


def load(text: str, folded: Collection[str] = _KEYS) -> Any:
    """JSON within the limits. Keys among `folded` come in lower case, however they are written."""
    if text.count("[") + text.count("{") > 8 * MAX_TILES or text.count(",") > 16 * MAX_TILES:
        raise InputError(
            f"the file holds more than the limit of {MAX_TILES:,} tiles can account for"
        )
    brackets = re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[^"\[\]{}]++', "", text).encode()
    opening = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    if np.cumsum(np.where(opening, 1, -1)).max(initial=0) > MAX_NESTING:
        raise InputError(f"the JSON is nested more than {MAX_NESTING} deep")
    try:
        return json.loads(
            text, object_pairs_hook=partial(_object, folded=folded), parse_float=_Decimal
        )
    except json.JSONDecodeError as error:
        kind = "truncated" if error.pos >= len(text.rstrip()) else "damaged or truncated"
        raise LineError(error.lineno, f"the JSON is {kind}: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number that is far too long") from None


def check_version(data: JsonObject, name: str, newest: int) -> None:
    """Refuse another format than `name`, and a version after the `newest`."""
    if data.get("format", name) != name:
        raise InputError(f"the format is {brief(data['format'])}, not '{name}'")
    version = str(data.get("version", 1)).removesuffix(".0")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", version):
        raise InputError(f"the format version {brief(version)} is not a whole number from 1 up")
    if int(version) > newest:
        raise InputError(
            f"format version {version} is newer than this Rhombot reads ({newest}); upgrade Rhombot"
        )


def read_nodes(items: Any, kind: str, text: str, axes: str = "xyz") -> list[Node]:
    """A list of nodes, each as a list or an object. `kind` names them in an error."""
    if not isinstance(items, list):
        raise InputError(f"the {kind}s must be a list, not {brief(items)}")
    check_tile_count(len(items))
    nodes = []
    for index, item in enumerate(items, 1):
        values = [item.get(axis) for axis in axes] if isinstance(item, dict) else item
        value = None
        try:
            if not isinstance(values, list) or len(values) != len(axes):
                raise InputError(f"{brief(item)} is not [{', '.join(axes)}]")
            node = [0, 0, 0]
            for axis, value in enumerate(values):
                node[axis] = coordinate(value) if isinstance(value, str) else whole(value)
        except InputError as error:
            is_the_agent = kind == "agent" and len(items) == 1
            message = f"the agent: {error}" if is_the_agent else f"{kind} {index}: {error}"
            found = isinstance(value, _Decimal) and re.search(
                rf"(?<![\w.-]){re.escape(value)}(?![\w.])", text
            )
            if found:
                raise LineError.at(text, found.start(), message) from None
            raise InputError(message) from None
        nodes.append((node[0], node[1], node[2]))
    return nodes


def members(items: Any, key: str, kind: str) -> list[Any]:
    """The value of `key` in each member of a list or an object."""
    items = list(items.values()) if isinstance(items, dict) else items
    if not isinstance(items, list) or not all(isinstance(i, dict) and key in i for i in items):
        raise InputError(f'every {kind} needs a "{key}"')
    return [item[key] for item in items]


def further_keys(items: Any, read: Collection[str]) -> set[str]:
    """The keys of a list's or an object's members that are not `read` and that say something."""
    listed: Iterable[Any] = items.values() if isinstance(items, dict) else items
    objects = (item for item in listed if isinstance(item, dict))
    return {key for item in objects for key, value in item.items() if value and key not in read}
