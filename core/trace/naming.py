"""The names and captions of a run's phases and tile types, from its trace or its algorithm."""

import re
from collections.abc import Mapping, Sequence

from ..algorithms import ALGORITHMS
from ..lattice import Action, retype
from ..shapes.kinds import FEW_TYPES, TYPES
from ..tile_types import combinations_of, names_of
from ..utils.errors import InputError, brief, unknown
from .trace import Trace


def sentences_of(trace: Trace) -> dict[str, str]:
    """What explains each phase, by its name."""
    if not trace.explanations and trace.algorithm in ALGORITHMS:
        return ALGORITHMS[trace.algorithm].all_explanations
    return trace.explanations


def fields_of(trace: Trace) -> dict[str, tuple[str, ...]]:
    """If the run's types are records: each field's name, and its values as text."""
    if not trace.type_fields and trace.algorithm in ALGORITHMS:
        return ALGORITHMS[trace.algorithm].type_fields
    return trace.type_fields


def field_colours_of(trace: Trace) -> Mapping[str, Sequence[str]]:
    """The algorithm's own colours for the values of some fields."""
    if not trace.field_colours and trace.algorithm in ALGORITHMS:
        return ALGORITHMS[trace.algorithm].colours
    return trace.field_colours


def values_of(trace: Trace, field: str) -> tuple[str, ...]:
    """The values of a field. One that the run does not have is refused."""
    fields = fields_of(trace)
    if field not in fields:
        known = f"the fields {', '.join(fields)}" if fields else "no fields, as they are no records"
        raise InputError(f"unknown field {brief(field)}; the types of this run have {known}")
    return fields[field]


def type_count(trace: Trace) -> int:
    """How many types the run's tables of names and colours hold."""
    present = (kind.value + 1 for kind in trace.all_stays.kinds if kind.value)
    return max(FEW_TYPES, trace.variant.types, *present)


def type_names_of(trace: Trace) -> list[str]:
    """For each type, the algorithm's name for it, or else its record, or else its number."""
    names = trace.type_names
    if not names and trace.algorithm in ALGORITHMS:
        names = ALGORITHMS[trace.algorithm].all_type_names
    if fields := fields_of(trace):
        names = (*names, *names_of(fields)[len(names) :])
    return [*names, *(kind.legend for kind in TYPES[len(names) :])]


def action_name(trace: Trace, action: Action) -> str:
    """An action as text. In a run with records, a retype is as in "type depth=1, status=done"."""
    number = action.value - retype(0).value
    fields = fields_of(trace) if number >= 0 else {}
    names = names_of(fields)
    return f"type {names[number]}" if fields and number < len(names) else str(action)


def types_called(trace: Trace, name: str) -> list[int]:
    """The types that a number, a name or values such as "depth=1, status=done" stand for.

    A field that is given several times may have any of those values.
    """
    names = type_names_of(trace)
    if found := [value for value, own in enumerate(names) if name in (own, str(value))]:
        return found
    if "=" not in name:
        raise unknown("type", name, [own.removeprefix("type ") for own in names])
    wanted: dict[str, list[str]] = {}
    for pair in re.split(r",(?=\s*\w+\s*=)", name):
        field, _, value = map(str.strip, pair.partition("="))
        if value not in values_of(trace, field):
            raise unknown(field, value, values_of(trace, field))
        wanted.setdefault(field, []).append(value)
    return [
        number
        for number, record in enumerate(combinations_of(fields_of(trace)))
        if all(record.get(field) in values for field, values in wanted.items())
    ]
