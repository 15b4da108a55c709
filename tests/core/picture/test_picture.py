import io
import json
import os
import struct
from itertools import product

import numpy as np
import pytest
from helpers import needs, run
from PIL import Image, ImageSequence

from rhombot.core import DIRECTIONS, InputError, Settings, generate, simulate, to_world
from rhombot.core import vocabulary as words
from rhombot.core.lattice import as_nodes
from rhombot.core.media import gif, glb, png
from rhombot.core.picture import geometry
from rhombot.core.picture.looks import LOOKS
from rhombot.core.picture.picking import pick
from rhombot.core.story.pacing import frame_steps
from rhombot.core.story.timeline import Timeline
from rhombot.core.utils.colours import to_linear

TRACE = simulate(generate("sphere", 30, 4))


def test_tiles_are_twelve_flat_rhombi_that_meet_face_to_face():
    vertices, faces = geometry.tile()
    assert (len(vertices), len(faces)) == (14, 12)
    for direction, face in zip(DIRECTIONS, faces, strict=True):
        corners, normal = vertices[face], to_world(direction.offset)
        sides = np.roll(corners, -1, axis=0) - corners
        assert np.allclose(corners @ normal, 0.5) and np.allclose(
            np.linalg.norm(sides, axis=1), 6**0.5 / 4
        )
        assert np.cross(sides[0], sides[1]) @ normal > 0
        other = vertices[faces[direction.opposite.value]] + normal
        assert sorted(map(tuple, other.round(6) + 0)) == sorted(map(tuple, corners.round(6) + 0))


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_click_finds_the_nearest_tile_and_its_face(direction):
    normal = to_world(direction.offset)
    assert pick(np.array([0 * normal, normal]), 9 * normal + 0.01, -normal) == (1, direction)
    assert pick(np.array([normal]), 9 * normal, normal) is None


@pytest.mark.parametrize(
    ("pace", "duration"), list(product(["auto", "step", "shift"], [0, 0.1, 3, 2000]))
)
def test_pacing_runs_from_input_to_result(pace, duration):
    steps = frame_steps(TRACE, Settings(pace=pace, duration=duration))
    assert (steps[0], steps[-1]) == (0, len(TRACE)) and (np.diff(steps) >= 0).all()
    assert not duration or len(steps) == round(duration * 30)
    assert not (steps[1:][np.diff(steps) > 1] % 1).any()
    assert not (0 < duration < 10 and (steps % 1).any())


def test_the_default_starts_slowly_and_speeds_up():
    rates = np.diff(frame_steps(simulate(generate("sphere", 200)), Settings()))
    assert len(rates) == 899 and not rates[:30].any() and not rates[-30:].any()
    assert np.allclose(rates[30:130], 1 / 6, atol=0.01) and rates[500:700].mean() > 50


def test_ranges_holds_and_frames_per_step():
    steps = frame_steps(TRACE, Settings(from_step=10, to_step=12, frames_per_step=2, hold=0.1))
    assert steps.tolist() == [10] * 4 + [10.5, 11, 11.5] + [12] * 4
    with pytest.raises(InputError, match=r"1,048,574; give a shorter"):
        frame_steps(TRACE, Settings(frames_per_step=1000))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"look": "papr"}, "did you mean 'paper'"),
        ({"fps": 0}, "between"),
        ({"fps": True}, "whole number"),
        ({"duration": float("nan")}, "between"),
        ({"size": "big"}, "WIDTHxHEIGHT"),
        ({"step": -1}, "step"),
        ({"color": "plain"}, "'colour'"),
    ],
)
def test_bad_settings(values, cause):
    with pytest.raises(InputError, match=cause):
        Settings.from_mapping(values)


@pytest.mark.parametrize(
    ("camera", "projection", "size"),
    list(
        product(
            ["fixed", "follow", "agent", "orbit", "top"],
            ["orthographic", "perspective"],
            ["1280x720", "300x900", "2000x300"],
        )
    ),
)
def test_nothing_is_cropped_and_the_frame_is_filled(camera, projection, size):
    timeline = Timeline(
        TRACE, Settings(camera=camera, projection=projection, size=size, duration=8, explode=0.3)
    )
    path, (width, height), reach = timeline.camera, timeline.settings.pixels, []
    for frame in range(len(timeline)):
        centres = np.vstack(
            [
                timeline.picture.positions[timeline.sight.solid.during(frame)],
                timeline.layout.agents[0][frame],
            ]
        )
        seen = (
            path.at(frame).project(centres[:, None] + geometry.tile().vertices)
            / path.half_height[frame]
        )
        reach.append(np.abs((seen + path.offset) / (width / height, 1)).max())
    assert 0.8 < max(reach) < 1
    assert camera in ("fixed", "top") or np.median(reach) > 0.55


@pytest.mark.parametrize("mode", ["layer", "tower", "fragment", "moves", "plain"])
def test_colourings(mode):
    timeline = Timeline(TRACE, Settings(colour=mode, duration=2))
    for frame in (0, 25, 40, 59):
        spans, step = (
            timeline.sight.solid.take(timeline.sight.solid.during(frame)),
            int(timeline.steps[frame]),
        )
        colour = dict(
            zip(as_nodes(TRACE.stays.node[spans.stay]), spans.colour.tolist(), strict=True)
        )
        tiles = TRACE.at(step).tiles
        assert set(colour) == tiles and len(spans.stay) == len(tiles)
        alike = {
            "layer": words.layers(tiles).values(),
            "tower": words.towers(tiles),
            "fragment": words.fragments(tiles),
            "plain": [tiles],
            "moves": [tiles] * (step == 0),
        }[mode]
        assert all(len({colour[node] for node in group}) == 1 for group in alike)
        assert (len(set(colour.values())) == 1) == (mode == "plain" or (mode, step) == ("moves", 0))


def test_the_highlight_is_the_fragment_being_worked_on():
    for index in range(0, len(TRACE.pickups), 17):
        source, _, placed, _ = TRACE.shift(index)
        timeline = Timeline(TRACE, Settings(highlight=True), [placed - 1])
        lit = timeline.sight.solid.stay[
            timeline.sight.solid.colour == len(timeline.picture.palette) - 1
        ]
        assert set(as_nodes(TRACE.stays.node[lit])) == next(
            f for f in words.fragments(TRACE.at(placed - 1).tiles) if source in f
        )


@pytest.mark.parametrize("look", LOOKS.values(), ids=LOOKS)
def test_layers_differ_in_brightness_so_that_they_survive_grey(look):
    assert (
        np.diff(to_linear(look.shades(np.linspace(0, 1, 8))) @ (0.21, 0.72, 0.07)) < -0.03
    ).all()


def test_png_and_gif_decode_with_pillow():
    rng = np.random.default_rng(0)
    colours = rng.integers(0, 256, (200, 4), dtype=np.uint8) | np.uint8([0, 0, 0, 255])
    frames = [colours[rng.integers(0, count, (90, 120))] for count in (200, 2, 200)]
    frames.insert(2, frames[1])
    data = png.encode(frames[0], "a;b")
    assert np.array_equal(Image.open(io.BytesIO(data)), frames[0]) and np.array_equal(
        png.decode(data), frames[0]
    )
    animation = Image.open(
        io.BytesIO(b"".join(gif.encode(frames, gif.palette_of(frames), 25, "c")))
    )
    shown = [
        (np.array(f.convert("RGBA")), f.info["duration"]) for f in ImageSequence.Iterator(animation)
    ]
    assert [duration for _, duration in shown] == [40, 80, 40]
    assert all(
        np.array_equal(image, frames[i]) for (image, _), i in zip(shown, (0, 1, 3), strict=True)
    )


def test_gltf_shows_the_right_tiles_at_each_time():
    timeline = Timeline(TRACE, Settings(duration=2))
    data = glb.encode(timeline, "")
    length = struct.unpack_from("<I", data, 12)[0]
    model, binary = json.loads(data[20 : 20 + length]), data[28 + length :]

    def values(index):
        view = model["bufferViews"][model["accessors"][index]["bufferView"]]
        return np.frombuffer(binary, "<f4", view["byteLength"] // 4, view["byteOffset"])

    (animation,) = model["animations"]
    for frame in range(0, 60, 7):
        nodes = [dict(node) for node in model["nodes"]]
        for channel in animation["channels"]:
            sampler = animation["samplers"][channel["sampler"]]
            times = values(sampler["input"])
            row = np.searchsorted(times, (frame + 0.5) / 30) - 1
            nodes[channel["target"]["node"]][channel["target"]["path"]] = values(
                sampler["output"]
            ).reshape(len(times), -1)[row]
        shown = [
            (x, -z, y)
            for n in nodes
            if n["name"].startswith("Tile") and n["scale"][0]
            for x, y, z in [n["translation"]]
        ]
        wanted = to_world(TRACE.at(int(timeline.steps[frame])).array)
        assert sorted(map(tuple, np.round(shown, 3) + 0)) == sorted(map(tuple, wanted.round(3) + 0))


@needs("node")
@pytest.mark.skipif(
    "NODE_PATH" not in os.environ, reason="NODE_PATH does not lead to gltf-validator"
)
@pytest.mark.parametrize(
    "settings",
    [Settings(), Settings(camera="orbit", projection="perspective", colour="fragment", duration=3)],
)
def test_gltf_passes_the_khronos_validator(tmp_path, settings):
    (tmp_path / "a.glb").write_bytes(glb.encode(Timeline(TRACE, settings), "recipe"))
    script = "require('gltf-validator').validateBytes(new Uint8Array(require('fs').readFileSync(process.argv[1]))).then(r => console.log(JSON.stringify(r.issues)))"
    report = json.loads(run("node", "-e", script, tmp_path / "a.glb"))
    assert (report["numErrors"], report["numWarnings"]) == (0, 0), report["messages"][:5]


def test_a_hold_of_one_second_is_kept_when_it_is_given():
    def rest(settings):
        copy = Settings.from_stored(json.loads(json.dumps(settings.stored())))
        return np.count_nonzero(frame_steps(TRACE, copy) == len(TRACE)) - 1

    assert (rest(Settings(duration=3, camera="fixed")), rest(Settings(duration=3, hold=1))) == (
        11,
        30,
    )
    assert (Settings().given(), Settings(hold=1).given()) == ({}, {"hold": 1})
    assert Settings.from_stored({"hold": 1.0}).is_automatic("hold")
