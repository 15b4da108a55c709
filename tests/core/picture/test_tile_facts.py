"""Tables that scenes read, against plain loops."""

import numpy as np

from rhombot.core import Settings, generate, select, simulate
from rhombot.core.picture.faces import Surface
from rhombot.core.picture.keys import eased_keys
from rhombot.core.picture.tile_facts import facts_of
from rhombot.core.story.timeline import Timeline

RUN = simulate(generate("blob", 20, 1))


def test_covered_faces_in_many_frames_at_once():
    picture = Timeline(RUN, Settings(duration=7)).picture
    exposure, tiles = Surface(picture).exposure, picture.tiles
    for frames in (tiles.first, tiles.last):
        pairs = zip(frames.tolist(), tiles.stay[:, None], strict=True)
        wanted = [~exposure.exposed(frame, stay)[0] for frame, stay in pairs]
        assert np.array_equal(exposure.covered(frames, tiles.stay), wanted)


def test_a_fragment_has_one_number_in_each_frame():
    timeline = Timeline(RUN, Settings(duration=2))
    tiles = timeline.picture.tiles
    facts = facts_of(timeline.frames, *tiles[:3])
    for frame, step in list(enumerate(timeline.steps.astype(int).tolist()))[::7]:
        rows = np.flatnonzero((facts.first <= frame) & (frame <= facts.last))
        nodes = map(tuple, RUN.stays.node[tiles.stay[facts.row[rows]]].tolist())
        numbers = dict(zip(nodes, facts.values["fragment"][rows], strict=True))
        assert len(rows) == len(numbers) and set(numbers) == RUN.at(step).tiles
        for node, number in numbers.items():
            assert {numbers[each] for each in select(RUN, f"fragment of {node}", step)} == {number}


def test_an_ease_takes_two_keys_and_a_wave_more():
    share = np.linspace(0, 1, 60)
    assert eased_keys(3 * share**2 - 2 * share**3, 0.002)[0].tolist() == [0, 59]
    assert 2 < len(eased_keys(np.sin(9 * share), 0.002)[0]) < 20
