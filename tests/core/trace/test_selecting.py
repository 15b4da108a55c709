"""Selections, against the paper's terms worked out in other ways."""

import numpy as np
import pytest
from teams import LINE

import rhombot
from rhombot import Configuration, InputError, generate, select, simulate
from rhombot.core import vocabulary
from rhombot.core.lattice import N, neighbour, neighbours
from rhombot.core.shapes.graph import is_connected
from rhombot.core.shapes.selection import parse
from rhombot.core.trace import attachments
from rhombot.core.trace.selecting import changing_steps, history

TRACE = simulate(generate("blob", 30, 1))
STEPS = [0, 1, 17, 80, 333, len(TRACE) // 2, len(TRACE)]


def holding(groups, node):
    return next((set(group) for group in groups if node in group), set())


@pytest.mark.parametrize("step", STEPS)
def test_each_word_means_what_the_paper_does(step):
    now = TRACE.at(step)
    tiles, agent = set(now.tiles), now.agent
    fragment = holding(vocabulary.fragments(tiles), agent)
    numbered = TRACE.identities(step)
    wanted = {
        "all": tiles,
        "agent": {agent},
        "(0, 1, -1)": {(0, 1, -1)},
        "3-9": {numbered[n] for n in range(3, 10) if n in numbered},
        "fragment": fragment,
        "tower": holding(vocabulary.towers(tiles), agent),
        "tower of 7": holding(vocabulary.towers(tiles), numbered.get(7)),
        "layer": {node for node in tiles if node[2] == agent[2]},
        "layer -2": {node for node in tiles if node[2] == -2},
        "removable": {v for v in tiles if is_connected(set(neighbours(v)) & tiles)},
        "agent + N": {neighbour(agent, N)},
        "neighbours of agent": set(neighbours(agent)),
        "not fragment": tiles - fragment,
        "layer 0 or layer 1 and not all": {node for node in tiles if node[2] == 0},
        "(layer 0 or fragment) and not fragment": {v for v in tiles - fragment if v[2] == 0},
        "type 0": tiles,
        "platform": set().union(*vocabulary.platforms(tiles)),
        "targets, objects": set(),
    }
    for text, nodes in wanted.items():
        assert select(TRACE, text, step=step) == nodes, text
        assert select(TRACE, str(parse(text)), step=step) == nodes, text


def test_a_column_and_a_row_end_at_a_gap():
    tiles = [(0, 0, 0), (0, 1, 0), (0, 3, 0), (1, 0, 0), (1, 1, 0), (1, 2, 0), (2, 0, 0)]
    shape = Configuration(tiles, (0, 0, 0))
    assert select(shape, "column") == {(0, 0, 0), (0, 1, 0)}
    assert select(shape, "row") == {(0, 0, 0), (1, 0, 0), (2, 0, 0)}


def test_source_and_target_are_those_of_the_shift_under_way_or_next():
    for index in (0, 3, len(TRACE.shift_ends) - 1):
        shift = TRACE.shift(index)
        for step in (TRACE.shift_ends[index - 1] if index else 0, TRACE.shift_ends[index] - 1):
            assert select(TRACE, "source", step=int(step)) == {shift.source}
            assert select(TRACE, "target", step=int(step)) == {shift.target}
    assert select(TRACE, "source") == select(TRACE, "moved", step="first") == set()


def test_a_phase_has_the_tiles_that_it_moved():
    phase = TRACE.phase(int(TRACE.pickups[-1]))
    steps = [int(step) for step in TRACE.pickups if TRACE.phase(int(step)) == phase]
    lifted = {TRACE.identities(len(TRACE)).get(tile) for tile in TRACE.carried(steps).tolist()} - {
        None
    }
    assert lifted <= select(TRACE, f"phase {phase}") <= select(TRACE, "moved")


@pytest.mark.parametrize("text", ["fragment", "layer 0 and removable", "tower of source", "3-5"])
def test_a_history_agrees_with_every_step(text):
    rows = history(TRACE, parse(text), changing_steps(TRACE, parse(text), 10**6))
    for step in range(0, len(TRACE), 7):
        held = rows.node[(rows.since <= step) & (step < rows.until)]
        assert set(map(tuple, held.tolist())) == select(TRACE, text, step=step), step


def test_python_may_give_nodes_or_a_function():
    assert select(TRACE, {(1, 2, 3)}) == select(TRACE, (1, 2, 3)) == {(1, 2, 3)}
    assert select(TRACE, lambda now: [now.agent], step=9) == {TRACE.agent_at(9)}
    assert select(TRACE, np.int64(4)) == select(TRACE, "4")
    assert select(LINE, "agent 2", step=0) == {LINE.agent_at(0, 2)}


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ("fragmnt", "fragment"),
        ("fragment of", "needs a word"),
        ("agent + UP", "needs a direction"),
        ("(1, 2)", "three coordinates"),
        ("(all", "closing bracket"),
        ("not " * 99 + "all", "nested too deeply"),
        ("phase nothing", "nothing"),
        ("type purple", "purple"),
        ("agent 1", "agent"),
        (lambda now: 1 / 0, "ZeroDivisionError"),
        (lambda now: [1, 2], "must give nodes"),
        (3.5, "a selection is text"),
    ],
)
def test_a_mistake_is_named(selection, message):
    with pytest.raises(InputError, match=message):
        select(TRACE, selection)


def test_an_algorithm_names_its_own_and_the_answers_outlive_its_code():
    def top(now):
        return [max(now.tiles, key=lambda node: node[::-1])]

    own = rhombot.Algorithm("own", rhombot.ICICLE.start, selections={"top": top})
    trace = simulate(generate("blob", 8, 1), own)
    wanted = select(trace, "top + N", step=5)
    assert wanted == {neighbour(top(trace.at(5))[0], N)}

    copy = rhombot.core.formats.trace_file.loads(rhombot.core.formats.trace_file.dumps(trace))
    with pytest.raises(InputError, match="give that algorithm's file"):
        select(copy, "top", step=5)
    attachments.restore(copy, attachments.dump(trace))
    assert select(copy, "top + N", step=5) == wanted
    with pytest.raises(InputError, match="not recorded for step 6"):
        select(copy, "top", step=6)
    with pytest.raises(TypeError, match="word of every selection"):
        rhombot.Algorithm("own", rhombot.ICICLE.start, selections={"layer": top})
