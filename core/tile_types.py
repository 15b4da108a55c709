"""Tile types that are records of small fields, and the numbers that stand for them.

Type 0 is the plain tile, which has no record. Every combination of the fields' values follows, with
the last field changing fastest.
"""

import typing
from collections.abc import Mapping, Sequence
from enum import Enum
from functools import cache
from itertools import product
from math import prod
from typing import Any, Literal

MOST_TYPES = 256


def combinations_of(fields: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """The value of each field, for every type by its number. It is empty for the plain tile."""
    return [{}, *(dict(zip(fields, values, strict=True)) for values in product(*fields.values()))]


def names_of(fields: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """The name of every type by its number, as in "depth=1, status=done"."""
    pairs = (each.items() for each in combinations_of(fields))
    return tuple(", ".join(f"{name}={value}" for name, value in each) or "plain" for each in pairs)


class RecordTypes:
    """The tile types that a NamedTuple declares. `record_types` gives them."""

    def __init__(self, record: Any) -> None:
        self.name = record.__name__
        #: Each field's name, and its values.
        self.fields = {name: _values(self.name, name, hint) for name, hint in _hints(record)}
        count = prod(map(len, self.fields.values()))
        if not self.fields or count >= MOST_TYPES:
            raise TypeError(
                f"{self.name} must have fields, with at most {MOST_TYPES - 1} combinations, since "
                f"the plain tile is a type too; it has {count * bool(self.fields):,}"
            )
        #: Each type by its number: None, and then the records.
        self.records = (None, *(record(**values) for values in combinations_of(self.fields)[1:]))
        self._numbers = {each: number for number, each in enumerate(self.records)}

    @property
    def fields_as_text(self) -> dict[str, tuple[str, ...]]:
        return {name: tuple(map(_text, values)) for name, values in self.fields.items()}

    def number(self, record: Any) -> int:
        """That of a record, or 0 for None."""
        if record not in self._numbers:
            self.matching(record._asdict())  # It names the field that is wrong.
        return self._numbers[record]

    def matching(self, wanted: Mapping[str, Any]) -> list[int]:
        """The numbers of the records whose fields have these values, or one of a set of values."""
        allowed = {name: self._allowed(name, values) for name, values in wanted.items()}
        return [
            number
            for number, record in enumerate(self.records)
            if record and all(getattr(record, name) in allowed[name] for name in allowed)
        ]

    def _allowed(self, name: str, given: Any) -> list[Any]:
        if name not in self.fields:
            raise ValueError(f"{self.name} has the fields {', '.join(self.fields)}, not {name!r}")
        values = list(given) if isinstance(given, tuple | frozenset | set | list) else [given]
        for value in values:
            if value not in self.fields[name]:
                known = ", ".join(map(repr, self.fields[name]))
                raise ValueError(f"{self.name}.{name} is one of {known}, not {value!r}")
        return values


def is_record(kind: object) -> bool:
    """Whether it is a NamedTuple class."""
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


@cache
def record_types(record: type) -> RecordTypes:
    """Raises `TypeError` unless each field is a Literal, a bool or an Enum."""
    return RecordTypes(record)


def number_of(record: Any) -> int:
    """The number of the type that a record is."""
    kind: Any = type(record)
    return record_types(kind).number(record)


def _hints(record: Any) -> list[tuple[str, Any]]:
    try:
        # A user's module may be in no `sys.modules`, where annotations that are text are looked up.
        hints = typing.get_type_hints(record, localns={"Literal": Literal, "typing": typing})
    except NameError as error:
        raise TypeError(f"the fields of {record.__name__} cannot be read: {error}") from None
    return [(name, hints.get(name)) for name in record._fields]


def _values(record: str, name: str, hint: Any) -> tuple[Any, ...]:
    if hint is bool:
        return False, True
    if isinstance(hint, type) and issubclass(hint, Enum):
        return tuple(hint)
    values = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    if not values or len(set(values)) < len(values):
        raise TypeError(
            f"{record}.{name} must list its values, as in {name}: Literal[0, 1, 2], "
            "or be a bool or an Enum"
        )
    return values


def _text(value: Any) -> str:
    return value.name if isinstance(value, Enum) else str(value)
