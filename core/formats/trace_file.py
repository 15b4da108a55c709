"""The .trace file: a zip of a JSON header and columns of bytes."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from math import prod
from typing import Any

import numpy as np

from ..algorithms import ALGORITHMS
from ..lattice import TERMINATE, Array, Node, as_nodes, code_type, retype
from ..model.rules import require_start
from ..shapes.configuration import Configuration, checked_node
from ..shapes.kinds import BY_KEY, FEW_TYPES, FORMAT_VERSION, KINDS, Kind
from ..shapes.variant import Variant
from ..trace.mistakes import require_trace
from ..trace.replay import Stays
from ..trace.trace import Fault, Stage, States, Trace
from ..utils.colours import check_colours
from ..utils.errors import InputError
from ..utils.files import PathLike, write_file
from ..utils.limits import MAX_AGENTS, MAX_PHASES, MAX_SHAPE_BYTES, MAX_STEPS
from ..utils.plain_data import JsonObject
from . import json_shapes
from .steps_csv import as_text as as_text
from .steps_csv import write_steps as write_steps

FORMAT = "rhombot-trace"
VERSION = FORMAT_VERSION
MAGIC = b"PK"
#: A zip names the system that wrote it. Every trace names this one.
_UNIX = 3
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def dumps(trace: Trace) -> bytes:
    """The bytes of a .trace file, in the oldest version that can hold the trace."""
    header = {
        "format": FORMAT,
        "version": 1,
        "algorithm": trace.algorithm,
        "steps": len(trace),
        "phases": trace.phase_names,
        "fault": trace.fault and _without(asdict(trace.fault), "agent", None),
        "agent": trace.start.agent,
        "tiles": trace.start.array.tolist(),
    }
    version = _oldest_version(trace)
    if version > 1:
        del header["agent"]
        header |= {"version": version, **_later_keys(trace, version)}
    states = None if trace.algorithm in ALGORITHMS else trace.states
    if states:
        state_codes, header["states"] = _compact(states)
    if trace.explanations:
        header["explanations"] = trace.explanations
    if trace.type_names:
        header["type_names"] = trace.type_names
    if trace.type_fields:
        header["type_fields"] = trace.type_fields
    if trace.field_colours:
        header["field_colours"] = dict(trace.field_colours)
    if trace.stages and trace.algorithm not in ALGORITHMS:
        header["stages"] = trace.stages
    if not _has_known_actions(trace):
        raise InputError("the trace gives a tile a type that its variant does not have")
    members = {
        "header.json": json.dumps(header, separators=(",", ":")).encode(),
        "actions": trace.codes.astype(_action_type(trace.variant), copy=False).tobytes(),
        "phases": trace.phase_codes.tobytes(),
    }
    if trace.agent_count > 1:
        members["actors"] = trace.actors.astype(_state_type(trace.agent_count)).tobytes()
    if len(trace.choices):
        members["choices"] = trace.choices.astype("<u4").tobytes()
    if states:
        members["states"] = state_codes.tobytes()
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so equal runs give equal files.
            member = zipfile.ZipInfo(name)
            member.create_system = _UNIX
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _without(values: JsonObject, key: str, usual: object) -> JsonObject:
    """A reader that knows one agent only must not meet a key for several that says nothing."""
    return {name: value for name, value in values.items() if name != key or value is not usual}


def _oldest_version(trace: Trace) -> int:
    """The first that can hold the trace, so that older readers go on working."""
    start = trace.start.but(agents=trace.start.agents[: trace.agent_count])
    versions = [json_shapes.oldest_version(start)]
    versions += [kind.format_version for kind in KINDS if trace.variant.uses(kind)]
    is_usual = trace.variant == _variant_of_version_1(trace.algorithm)
    if not is_usual or trace.stopped or trace.codes.max(initial=0) > TERMINATE.value:
        versions.append(2)
    return max(versions)


def _later_keys(trace: Trace, version: int) -> dict[str, object]:
    """What the header has from version 2 on."""
    start = trace.start
    variant = _without(asdict(trace.variant), "team", False)
    # Version 2 has its two lists even when they are empty.
    things: JsonObject = {kind.key: [] for kind in KINDS if kind.format_version == 2}
    things |= json_shapes.listings(start)
    for key, (kind, *_) in BY_KEY.items():
        if kind.format_version > version:
            variant.pop(key, None)
    agents = start.agents[: trace.agent_count]
    return {"variant": variant, "stopped": trace.stopped, "agents": agents, **things}


def _variant_of_version_1(algorithm: str) -> Variant:
    return Variant(planar=algorithm == "parallelogram")


def _has_known_actions(trace: Trace) -> bool:
    """Version 3 holds its types in any variant, and leaves it to `verify` to object."""
    return trace.codes.max(initial=0) <= retype(max(trace.variant.types, FEW_TYPES) - 1).value


def _action_type(variant: Variant) -> str:
    return f"<u{np.dtype(code_type(variant.types)).itemsize}"


def _state_type(count: int) -> str:
    return "u1" if count <= 1 << 8 else "<u2" if count <= 1 << 16 else "<u4"


def _compact(states: States) -> tuple[Array, list[str]]:
    """Only those that occur, in order of name, so that the file does not depend on earlier runs."""
    occurs = np.zeros(len(states.names), dtype=bool)
    occurs[states.codes] = True
    used = np.flatnonzero(occurs)
    names, numbers = np.unique([str(states.names[code]) for code in used], return_inverse=True)
    renumbered = np.zeros(len(occurs), dtype=_state_type(len(names)))
    renumbered[used] = numbers
    return renumbered[states.codes], names.tolist()


def write_trace(trace: Trace, path: PathLike) -> None:
    """Save a run as a .trace file. It is written whole or not at all.

    Args:
        trace: The run.
        path: The file to write.

    Raises:
        InputError: For a path that cannot be written.
    """
    require_trace(trace)
    write_file(path, dumps(trace))


def loads(data: bytes) -> Trace:
    """The trace in the bytes of a .trace file, of any version up to today's."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "header.json" not in archive.namelist():
                raise InputError("this zip file is not a trace; save a spreadsheet as CSV")
            text = _member(archive, "header.json", MAX_SHAPE_BYTES).decode("utf-8")
            header = _checked_header(json_shapes.load(text, folded=()))
            variant = _variant(header)
            codes = _column(archive, "actions", header["steps"], _action_type(variant))
            phases = _column(archive, "phases", header["steps"], "u1")
            states = _states(archive, header)
            actors = _actors(archive, header)
            has_choices = "choices" in archive.namelist()
            picks = _member(archive, "choices", MAX_SHAPE_BYTES) if has_choices else b""
            choices = np.frombuffer(picks, "<u4").reshape(-1, 2).astype(np.int64)
    except InputError:
        raise
    except (*_DAMAGE, KeyError):
        raise InputError("the trace is damaged or truncated") from None
    start = _start(header, text, variant)
    require_start(start, variant)
    trace = Trace(
        start, header["algorithm"], codes, phases, header["phases"], _fault(header), actors=actors
    )
    trace.explanations = _explanations(header)
    trace.states = states
    trace.choices = choices
    trace.type_names = _type_names(header)
    trace.type_fields = _type_fields(header, variant)
    trace.field_colours = header.get("field_colours", {})
    check_colours(trace.field_colours, trace.type_fields)
    trace.stages = _stages(header)
    trace.variant = variant
    trace.stopped = header.get("stopped") is True
    _check_steps(trace)
    return trace


def _variant(header: JsonObject) -> Variant:
    if "variant" not in header:
        return _variant_of_version_1(header["algorithm"])
    try:
        return Variant(**header["variant"])
    except TypeError:
        raise InputError("the trace's variant of the model is damaged") from None


def _start(header: JsonObject, text: str, variant: Variant) -> Configuration:
    return json_shapes.ours(header, text).configuration().but(carrying=variant.carrying)


def _states(archive: zipfile.ZipFile, header: JsonObject) -> States | None:
    names = header.get("states")
    if names is None:
        return None
    if not _are_texts(names):
        raise InputError("the trace's header is damaged")
    codes = _column(archive, "states", header["steps"] + 1, _state_type(len(names)))
    if codes.max() >= len(names):
        raise InputError("the trace is damaged or truncated")
    return States(codes, names)


def _actors(archive: zipfile.ZipFile, header: JsonObject) -> Array | None:
    agents = header.get("agents")
    if not isinstance(agents, list) or len(agents) < 2:
        return None
    if len(agents) > MAX_AGENTS:
        raise InputError("the trace is damaged or truncated")
    return _column(archive, "actors", header["steps"], _state_type(len(agents))).astype(np.uint16)


def _column(archive: zipfile.ZipFile, name: str, length: int, kind: str) -> Array:
    """A member that holds so many numbers of this kind."""
    column = np.frombuffer(_member(archive, name, length * np.dtype(kind).itemsize), kind)
    if len(column) != length:
        raise InputError("the trace is damaged or truncated")
    return column


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    info = archive.getinfo(name)
    if info.file_size > limit:
        raise InputError(f"the trace's {name} unpacks to more than the {limit:,} bytes allowed")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(info) as file:
        return file.read(info.file_size + 1)


def _checked_header(header: Any) -> JsonObject:
    if not isinstance(header, dict) or "format" not in header:
        raise InputError("this zip file is not a trace")
    json_shapes.check_version(header, FORMAT, VERSION)
    steps = header.get("steps")
    phases = header.get("phases")
    if type(steps) is int and steps > MAX_STEPS:
        raise InputError(f"more than {MAX_STEPS:,} steps, which is the limit")
    if not (
        type(steps) is int
        and isinstance(phases, list)
        and len(phases) <= MAX_PHASES
        and all(isinstance(name, str) for name in [*phases, header.get("algorithm")])
    ):
        raise InputError("the trace's header is damaged")
    return header


def _are_texts(items: object) -> bool:
    return isinstance(items, list) and all(isinstance(item, str) for item in items)


def _explanations(header: JsonObject) -> dict[str, str]:
    texts = header.get("explanations", {})
    if not isinstance(texts, dict) or not all(isinstance(text, str) for text in texts.values()):
        raise InputError("the trace's explanations are not texts")
    return texts


def _type_names(header: JsonObject) -> tuple[str, ...]:
    names = header.get("type_names", [])
    if not _are_texts(names):
        raise InputError("the trace's names of types are not texts")
    return tuple(names)


def _type_fields(header: JsonObject, variant: Variant) -> dict[str, tuple[str, ...]]:
    fields = header.get("type_fields", {})
    if not isinstance(fields, dict) or not all(
        name.isidentifier() and values and _are_texts(values) for name, values in fields.items()
    ):
        raise InputError("the trace's fields of types are damaged")
    # An earlier stage of a chain may have more types than the record, so fewer are no damage.
    if fields and prod(map(len, fields.values()), start=1.0) >= variant.types:
        raise InputError(f"the trace's fields give more than its {variant.types} types")
    return {name: tuple(values) for name, values in fields.items()}


def _stages(header: JsonObject) -> tuple[Stage, ...]:
    try:
        stages = tuple(Stage(str(name), int(since)) for name, since in header.get("stages", []))
    except (TypeError, ValueError):
        raise InputError("the trace's header is damaged") from None
    steps = [0, *(stage.since for stage in stages), header["steps"]]
    if steps != sorted(steps):
        raise InputError("the trace's header is damaged")
    return stages


def _fault(header: JsonObject) -> Fault | None:
    if (fault := header.get("fault")) is None:
        return None
    try:
        texts = (str(fault[key]) for key in ("rule", "message", "state"))
        agent = None if "agent" not in fault else range(len(header["agents"]))[fault["agent"]]
        rule, message, state = texts
        return Fault(int(fault["step"]), checked_node(fault["node"]), rule, message, state, agent)
    except (TypeError, LookupError, ValueError, OverflowError):
        raise InputError("the trace's header is damaged") from None


def _check_steps(trace: Trace) -> None:
    """Enough that every step has a configuration; `verify` checks the rest of the model."""
    has_known_phases = not len(trace) or trace.phase_codes.max() < len(trace.phase_names)
    if not (_has_known_actions(trace) and has_known_phases):
        raise InputError("the trace holds an unknown action or phase")
    _check_turns(trace)
    # Working out the stays refuses a step that takes what is not there.
    for kind in trace.all_stays.kinds:
        if kind.lies_on_tile:
            _check_on_tiles(trace, kind)
        if kind.blocks and not trace.start.nodes_of(kind).isdisjoint(as_nodes(trace.stays.node)):
            raise InputError(f"the trace places a tile on {kind.one}")


def _check_turns(trace: Trace) -> None:
    if trace.is_team and trace.actors.max(initial=0) >= trace.agent_count:
        step = int(np.argmax(trace.actors >= trace.agent_count)) + 1
        raise InputError(f"step {step} is that of no agent")
    for step in trace.final_steps.tolist():
        later = trace.next_step_of(trace.actor(step), step)
        if later:
            raise InputError(f"the trace goes on after its agent terminated, in step {later}")


def _check_on_tiles(trace: Trace, kind: Kind) -> None:
    def listed(stays: Stays) -> Iterator[tuple[Node, int, int]]:
        return zip(as_nodes(stays.node), stays.since.tolist(), stays.until.tolist(), strict=True)

    tiled: dict[Node, list[tuple[int, int]]] = {}
    for node, since, until in listed(trace.stays):
        tiled.setdefault(node, []).append((since, until))
    for node, since, until in listed(trace.all_stays.of(kind)):
        if not any(first <= since and until <= last for first, last in tiled.get(node, ())):
            raise InputError(f"the {kind.name} at {node} lies on no tile")
