"""Up to 256 types, and types that are records, in files, selections and pictures."""

import io
import json
import zipfile

import numpy as np
import pytest
from helpers import DATA

from rhombot import core
from rhombot.core import Configuration, InputError, N, Settings, retype
from rhombot.core.formats.trace_file import dumps, loads
from rhombot.core.page import page
from rhombot.core.shapes.kinds import TYPES
from rhombot.core.shapes.selection import parse
from rhombot.core.story.timeline import Timeline
from rhombot.core.trace.naming import action_name
from rhombot.core.trace.selecting import select

ROW = [(0, y, 0) for y in range(4)]


def marked():
    """Its row ends as depth=0, status=open; depth=1, status=done 1; depth=2, status=done 1; plain."""
    trace = core.play(Configuration(ROW), "type 1, N, type 9, type 5, N, type 8, N")
    trace.type_fields = {"depth": ("0", "1", "2"), "status": ("open", "done 1", "<closed>")}
    return trace


def members_of(trace):
    archive = zipfile.ZipFile(io.BytesIO(dumps(trace)))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(
    ("highest", "version", "width"), [(15, 3, 1), (16, 4, 1), (211, 4, 1), (212, 4, 2), (255, 4, 2)]
)
def test_a_trace_is_as_old_and_as_narrow_as_its_types_allow(highest, version, width):
    trace = core.play(Configuration(ROW), [retype(highest), N])
    members = members_of(trace)
    assert json.loads(members["header.json"])["version"] == version
    assert (len(members["actions"]), len(members["phases"])) == (2 * width, 2)
    again = loads(dumps(trace))
    assert list(again.actions()) == [f"type {highest}", "N"]
    assert again.final.types == {ROW[0]: highest}


def test_a_type_that_the_file_would_not_hold_is_refused():
    with pytest.raises(InputError, match="variant does not have"):
        dumps(core.Trace(Configuration(ROW), "", np.array([retype(255).value], np.uint16)))


def test_files_of_version_4_open():
    assert core.read_shape(DATA / "shape-v4.json").types == {ROW[1]: 16, ROW[2]: 255}
    trace = core.read_trace(DATA / "run-v4.trace")
    assert trace.final.types == {ROW[1]: 212, ROW[2]: 255, (0, 4, 0): 254}
    assert list(map(len, trace.type_fields.values())) == [51, 5]
    assert dumps(trace) == (DATA / "run-v4.trace").read_bytes()


@pytest.mark.parametrize(
    "fields", [[], {"a": "01"}, {"a": []}, {"a": [0]}, {"a; b": ["0"]}, {"a": list("0123456789")}]
)
def test_damaged_fields_are_refused(fields):
    trace = marked()
    assert loads(dumps(trace)).type_fields == trace.type_fields
    members = members_of(trace)
    header = json.loads(members["header.json"]) | {"type_fields": fields}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in (members | {"header.json": json.dumps(header)}).items():
            archive.writestr(name, content)
    with pytest.raises(InputError, match="fields"):
        loads(file.getvalue())


def test_an_unknown_action_is_not_answered_with_all_types():
    with pytest.raises(InputError, match=r"place, pickup.* type 19, \.\.\.$"):
        core.play(Configuration(ROW), "qqqqqq")


def test_a_retype_is_named_by_its_record():
    names = [action_name(marked(), action) for action in (N, retype(0), retype(5), retype(10))]
    assert names == ["N", "type plain", "type depth=1, status=done 1", "type 10"]
    assert action_name(core.Trace(Configuration(ROW)), retype(0)) == "type 0"


@pytest.mark.parametrize(
    ("text", "step", "tiles"),
    [
        ("type status=done 1", "last", [1, 2]),
        ("status = done 1 and not depth=1", "last", [2]),
        ("type depth=1, status=done 1", "last", [1]),
        ("depth=0, depth=2, 3", "last", [0, 2, 3]),
        ("3, depth=0", "last", [0, 3]),
        ('type "status=<closed>"', 3, [1]),
        ("type plain", 3, [2, 3]),
        ("type 8", "last", [2]),
    ],
)
def test_tiles_are_selected_by_their_fields(text, step, tiles):
    assert select(marked(), text, step) == {ROW[tile] for tile in tiles}
    assert parse(str(parse(text))) == parse(text)


@pytest.mark.parametrize(
    ("text", "told"), [("state=open", "the fields depth, status"), ("depth=7", "from 0, 1, 2")]
)
def test_a_wrong_field_or_value_is_answered_with_those_there_are(text, told):
    with pytest.raises(InputError, match=told):
        select(marked(), text)


@pytest.mark.parametrize("look", ["paper", "grey", "talk"])
def test_a_field_gives_the_colours_and_the_legend(look):
    timeline = Timeline(marked(), Settings(field="status", look=look), range(8))
    spans = timeline.layout.standing
    spans = spans.take(np.lexsort([spans.first, spans.stay]))
    assert spans.colour[spans.during(3)].tolist() == [1, 3, 0, 0]
    assert spans.colour[spans.during(7)].tolist() == [1, 2, 2, 0]
    entries = [entry for entry in timeline.legend if entry.symbol == "tile"]
    texts = ["plain", "status=open", "status=done 1", "status=<closed>"]
    assert [entry.text for entry in entries] == texts
    assert np.allclose([e.colours[0] for e in entries], timeline.layout.colouring.palette)
    assert len({entry.colours[0] for entry in entries}) == 4


def test_a_field_that_the_run_lacks_is_refused():
    with pytest.raises(InputError, match="the fields depth, status"):
        page(marked(), Settings(field="state"))
    with pytest.raises(InputError, match="no fields"):
        _ = Timeline(core.play(Configuration(ROW), "N"), Settings(field="status"), [0]).layout
    # The panel shows a shape before its run.
    assert Timeline(core.Trace(Configuration(ROW)), Settings(field="status"), [0]).legend


def test_many_types_have_their_own_colours_and_a_short_legend():
    assert all(len({kind.colour(look) for kind in TYPES}) == 256 for look in ("paper", "grey"))
    types = {(0, y, 0): min(y, 255) for y in range(260)}
    trace = core.Trace(Configuration(types, types=types))
    legend = Timeline(trace, Settings(colour="type"), [0]).legend
    assert [entry.text for entry in legend][13:16] == ["type 13", "type 255", "241 more"]
