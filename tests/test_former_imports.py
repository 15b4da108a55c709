"""Programs written for earlier versions go on finding what they import."""

import inspect
import json
import pickle
import sys
from importlib import import_module

import pytest
from helpers import DATA, run

#: Each module of those versions, with the public names that it defined.
RELEASED = {}
for file in sorted(DATA.glob("names-*.json")):
    for name, members in json.loads(file.read_text("utf-8")).items():
        RELEASED[name] = " ".join(sorted({*members.split(), *RELEASED.get(name, "").split()}))
#: Internals that nothing has taken the place of.
RETIRED = {
    "addon.compat": "has_compositing",
    "scripts.launcher": "can_import_bpy",
    "addon.materials": "line_width",
    "core.picture.course": "samples",
    "core.picture.poses": "agent_positions keys_of",
    "core.picture.props": "pebble_place",
    "core.picture.shells": "shells",
    "core.picture.sight": "hidden screen",
    "addon.showing": "pick_tile_or_target",
    "addon.ui.team": "pebbles_held",
    "core.automata.reasons": "reading_of",
    "core.checks.cycles": "Graph PackedGraph",
    "core.checks.moves": "Form Moves Turn",
    "core.checks.schedule_sieve": "Sifted may_cycle sift_schedules",
    "core.engine": "NumberedStep",
    "core.engine.box": "part_table",
    "core.engine.lookup": "as_load as_planes",
    "core.engine.situations": "PLANE_BITS UNKNOWN_TAKER",
    "core.engine.stepping": "AGENT_ITEMS EMPTY FIRST_FURTHER FLIPS_AT FURTHER ILLEGAL MAY_BRIDGE PARTS PEBBLE QUESTION_AT TARGET UNKNOWN_VIEW is_roomy look_up part_table toggle_planes",
    "core.engine.turns": "AWAKE EPOCH FLIPPED IDLE IDLE_COUNT LAST_CHANGE RENEWAL RUN_ITEMS TAKER_ROW carry_out is_harmless",
    "core.generators.random": "scaled",
    "core.loops": "Watched",
    "core.model.activation": "Handover Situation",
    "core.runs.run": "StageReport",
    "core.model.answers": "Answer",
    "core.model.proofs": "Proof proof team_proof",
    "core.model.rules": "Item replaced",
    "core.model.table": "Entry",
    "core.model.world": "TILES",
    "core.runs.loops": "Watched",
    "core.runs.team_lookup": "TeamLookup",
    "core.runs.team_run": "Plain",
    "core.table": "Entry NumberedStep",
    "core.team.automata": "Situation",
    "core.team.cycles": "Graph",
    "core.team.rules": "replaced",
    "core.model": "check_hands check_locally check_pebble last_tile nobody_there",
    "core.runs.replaying": "enforcer",
}


@pytest.mark.parametrize("part", ["core", "addon", "scripts"])
def test_every_released_module_imports_with_its_names(part):
    if part != "core":
        pytest.importorskip("bpy")
    missing = {}
    for name, members in RELEASED.items():
        if name.partition(".")[0] == part:
            module = import_module(f"rhombot.{name}")
            missing[name] = " ".join(m for m in members.split() if not hasattr(module, m))
    retired = {name: members for name, members in RETIRED.items() if name.startswith(part)}
    assert {name: members for name, members in missing.items() if members} == retired


def test_a_moved_module_is_one_object_under_both_names():
    assert import_module("rhombot.core.errors") is import_module("rhombot.core.utils.errors")
    with pytest.raises(ModuleNotFoundError):
        import_module("rhombot.core.never_was")


def test_a_module_is_still_found_as_an_attribute_of_its_package():
    code = "import rhombot; assert rhombot.core.trace.Trace is rhombot.Trace"
    run(sys.executable, "-c", code + "; assert rhombot.core.team.checker.explore_schedules")


def test_the_trace_package_has_the_names_of_the_module_that_it_was():
    from rhombot.core.trace import Fault, Shift, Stays, Trace, facts, replay

    assert (Fault, Shift, Stays) == (facts.Fault, facts.Shift, replay.Stays)
    assert all(hasattr(Trace, name) for name in ("rounds", "at", "shift", "table", "explain"))


def test_a_star_gives_the_names_that_a_module_has_lost():
    for module in ("rhombot.scripts.job", "rhombot.scripts.jobs.job"):
        names = {}
        exec(f"from {module} import *", names)
        assert {"Job", "Source", "run_job"} <= names.keys()


def test_a_timeline_has_the_members_that_went_to_its_parts():
    from rhombot import Settings, read_trace
    from rhombot.core.picture.props import props
    from rhombot.core.story.timeline import Timeline

    timeline = Timeline(read_trace(DATA / "run-v2.trace"), Settings(), [0, 14])
    assert timeline.spans is timeline.picture.tiles and timeline.done.tolist() == [0, 14]
    assert timeline.captions()[0][1].startswith("step 14") and timeline.pebbles
    assert timeline.look.pebble in [prop.colour for prop in props(timeline)]


#: For each offered module, every name that a released version had in it. A class has its members,
#: a function its parameters, and a tuple its fields in the latest release.
OFFERED = json.loads((DATA / "offered.json").read_text("utf-8"))


@pytest.mark.parametrize("name", OFFERED)
def test_an_offered_module_has_every_name_member_and_parameter_that_it_ever_had(name):
    if "addon" in name:
        pytest.importorskip("bpy")
    module = import_module(name)
    for key, was in OFFERED[name].items():
        now = getattr(module, key)
        known = {*dir(now), *getattr(now, "__dataclass_fields__", ())}
        assert set(was.get("members", "").split()) <= known, key
        if "fields" in was:
            assert list(now._fields) == was["fields"].split(), key
        if "parameters" in was:
            assert set(was["parameters"].split()) <= inspect.signature(now).parameters.keys(), key


def test_a_tuple_that_has_grown_unpacks_as_it_was_released():
    from rhombot.core.checks.verify import Tally
    from rhombot.core.checks.witness import Witness
    from rhombot.core.picture.looks import LOOKS

    assert (len([*Tally()]), len(LOOKS["talk"]), len(Witness._fields)) == (7, 23, 4)
    tally = Tally(seen=frozenset("a"))._replace(runs=2)
    assert pickle.loads(pickle.dumps(tally))._asdict().items() >= {
        ("runs", 2),
        ("seen", tally.seen),
    }
    assert tally.seen == {"a"} and tally != Tally(runs=2)


def test_fields_that_tuples_have_lost_can_still_be_read():
    from rhombot import Configuration, Variant
    from rhombot.core.formats.text import Parsed
    from rhombot.core.model import Snapshot
    from rhombot.core.team.rules import Rules

    parsed = Parsed([(0, 0, 0)], things={"targets": [(0, 1, 0)]})
    assert (parsed.targets, parsed.pebbles) == ([(0, 1, 0)], ())
    shape = Configuration([(0, 0, 0), (0, 1, 0)], pebbles=[(0, 1, 0)])
    rules = Rules(shape, Variant(pebbles=1))
    assert list(map(rules.node, rules.scene(shape).pebbles)) == [(0, 1, 0)]
    assert Snapshot(shape, (0,)).parts == ()


def test_tracks_tell_what_the_trace_does():
    from rhombot import read_trace
    from rhombot.core.team.tracks import Tracks

    trace = read_trace(DATA / "team-v2.trace")
    tracks = Tracks(trace.start, trace.codes, trace.actors)
    assert tuple(tracks.nodes[1].at(len(trace))) == trace.final.agents[1]
    assert tracks.tiles[0].at(5) == trace.carried([5], 0)[0]
    assert [tracks.stays[stay][1] for stay in tracks.shifts[0]] == list(trace.shift(0)[:2])
    unbegun = Tracks(trace.start, trace.codes[:0], trace.actors[:0])
    assert tuple(unbegun.nodes[1].at(0)) == trace.start.agents[1]


def test_the_parts_of_a_page_take_their_former_arguments():
    from rhombot import Settings, read_trace
    from rhombot.core.page import describe, pack, style

    trace = read_trace(DATA / "run-v2.trace")
    assert "actions" in pack(trace, Settings()) and describe(trace, Settings())["algorithm"]
    assert len(style(3)["looks"]["paper"]["agents"]) == 3
