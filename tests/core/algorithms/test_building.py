import json
from dataclasses import replace
from itertools import product

import pytest
from helpers import shapes
from hypothesis import given, settings

from rhombot import core
from rhombot.core import BUILD, Configuration, InputError, InputWarning
from rhombot.core.algorithms import FLAT_TARGET
from rhombot.core.checks.verify import check_all, verify_trace
from rhombot.core.lattice import neighbours
from rhombot.core.shapes.editing import with_count
from rhombot.core.shapes.graph import is_connected
from rhombot.core.trace.stages import stages_of


def moved_home(nodes):
    x0, y0, z0 = min(nodes)
    return {(x - x0, y - y0, z - z0) for x, y, z in nodes}


@settings(max_examples=25)
@given(shapes(), shapes())
def test_any_shape_becomes_any_shape(shape, target):
    trace = core.simulate(with_count(shape, len(target)), into=target)
    assert moved_home(trace.at("last").tiles) == moved_home(target.tiles)
    assert verify_trace(trace) is None


@pytest.mark.parametrize(("family", "steps"), [("ball", 30_076), ("line", 639_496)])
def test_steps_are_those_of_the_first_implementation(family, steps):
    trace = core.simulate(core.generate("ball", 500), "build", into=core.generate(family, 500))
    assert 0.8 < (len(trace) - stages_of(trace)[1].since) / steps < 1.2


def test_too_few_tiles_too_many_and_a_target_in_pieces():
    shape = core.generate("blob", 20)
    with pytest.raises(InputError, match="target has 30 tiles, and the shape only 20"):
        core.simulate(shape, into=core.generate("line", 30))
    with pytest.warns(InputWarning, match="8 tiles will stay in the icicle"):
        final = core.simulate(shape, into=core.generate("line", 12)).final
    assert final.targets < final.tiles and core.is_icicle(final.tiles - final.targets)
    with pytest.raises(InputError, match="target is not connected: 2 components of 2, 1"):
        core.simulate(shape, into=Configuration([(0, 0, 0), (0, 1, 0), (5, 5, 5)]))
    with pytest.raises(InputError, match="line algorithm takes no target"):
        core.simulate(shape, "line", into=shape)


def test_a_shapes_own_targets_are_moved_and_that_is_said():
    shape = core.generate("blob", 6).but(targets=frozenset((9, y, 9) for y in range(6)))
    with pytest.warns(InputWarning, match="targets are moved by"):
        assert len(core.simulate(shape, "build").final.tiles & shape.targets) == 0


def test_every_small_target_is_built_and_a_wrong_builder_is_caught():
    assert [check_all(each, 3).failure for each in (BUILD, FLAT_TARGET)] == [None, None]

    @core.state("idle")
    def idle(view):
        return core.TERMINATE

    assert check_all(replace(BUILD, start=idle()), 2).failure is not None


def flooded(solid):
    """The empty nodes by the solid that water reaches from a corner of a box around it."""
    ranges = [range(min(axis) - 3, max(axis) + 4) for axis in zip(*solid, strict=True)]
    dry = set(product(*ranges)) - solid
    wet = [min(dry)]
    dry.remove(wet[0])
    for node in wet:
        wet += [other for other in neighbours(node) if other in dry]
        dry.difference_update(neighbours(node))
    return {node for node in wet if not solid.isdisjoint(neighbours(node))}


BOX = set(product(range(5), repeat=3))
OBJECTS = {
    "one node": {(0, 0, 0)},
    "a cavity": BOX - {(2, 2, 2)},
    "the thinnest shell": set(neighbours((0, 0, 0))),
    "a tunnel": BOX - {(2, 2, z) for z in range(5)},
    "a bottle": BOX - set(product(range(1, 4), repeat=3)) - {(2, 2, 4)},
    "a tree": set(core.generate("tree", 60, 1).tiles),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_a_coat_is_what_a_flood_reaches(name):
    trace = core.simulate(Configuration(OBJECTS[name]), "coat")
    final = trace.at("last")
    assert final.objects == OBJECTS[name] and final.tiles == flooded(OBJECTS[name])
    assert verify_trace(trace) is None


@settings(max_examples=15)
@given(shapes(40))
def test_any_object_is_coated(shape):
    assert core.simulate(shape, "coat").at("last").tiles == flooded(set(shape.tiles))


@pytest.mark.parametrize("family", ["ball", "shell", "tree", "flat", "helix"])
@pytest.mark.parametrize("count", [1, 90, 111])
def test_a_shape_gets_an_exact_count_and_stays_itself(family, count):
    shape = core.generate(family, 100, 1)
    tiles = with_count(shape, count).tiles
    assert len(tiles) == count and is_connected(tiles)
    assert tiles <= shape.tiles or shape.tiles <= tiles


CUBE = "".join(f"v {x} {y} {z}\n" for x, y, z in product((0, 1), repeat=3)) + (
    "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
)


@pytest.mark.parametrize("target", ["cube.obj", "cube.obj:y", "sphere", "tree:53:2", "own.json"])
def test_a_target_is_anything_that_a_shape_can_be(rhombot, tmp_path, target):
    (tmp_path / "cube.obj").write_text(CUBE, "utf-8")
    core.write_shape(core.generate("helix", 53), tmp_path / "own.json")
    status, out, _ = rhombot("run", "blob:53:1", "--into", target, "--json")
    summary = json.loads(out)
    assert (status, summary["algorithm"], summary["targets_tiled"]) == (0, "build", 53)


def test_renders_and_job_files_take_a_target(rhombot, tmp_path):
    job = 'version = 1\n[[job]]\ninput = "blob:9:1"\ninto = "line"\noutput = "job.svg"\n'
    (tmp_path / "jobs.toml").write_text(job, "utf-8")
    assert rhombot("batch", "jobs.toml")[0] == 0
    assert rhombot("render", "blob:9:1", "--into", "line", "-o", "flag.svg")[0] == 0
    job, flag = ((tmp_path / name).read_text("utf-8") for name in ("job.svg", "flag.svg"))
    assert job.partition("</metadata>")[2] == flag.partition("</metadata>")[2]
    assert "--into=line" in rhombot("info", "flag.svg")[1]
