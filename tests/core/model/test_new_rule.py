"""A rule that is added to the model is enforced by every way of running."""

from importlib.util import find_spec

import numpy as np
import pytest

from rhombot.core import (
    SE,
    TERMINATE,
    WAIT,
    Algorithm,
    Configuration,
    ModelViolation,
    N,
    Trace,
    play,
    simulate,
    state,
)
from rhombot.core.checks.verify import check_all, check_schedules, verify_trace
from rhombot.core.model import rules

COLUMN = Configuration([*((0, y, 0) for y in range(9)), (-1, 3, 0)], (0, 0, 0))


@state("walk")
def walk(view):
    if N not in view:
        return TERMINATE
    other = view.agent(N)
    return (N, walk()) if not other else TERMINATE if other.shows is TERMINATE else (WAIT, walk())


WALK = Algorithm("walk", walk(), team=True)


def reads_the_view(turn):
    return "a tile is at SE" if SE in turn.view else None


def reads_the_world(world, agent, action):
    x, y, z = world.node_of(agent)
    return "a tile is at SE" if (x - 1, y, z) in world.snapshot().shape.tiles else None


@pytest.mark.parametrize("way", ["python", "compiled"][: 1 + bool(find_spec("numba"))])
@pytest.mark.parametrize(("reads", "check"), [("view", reads_the_view), ("world", reads_the_world)])
def test_a_toy_rule(monkeypatch, way, reads, check):
    monkeypatch.setenv("RHOMBOT_ENGINE", way)
    ways = {
        "all starts": lambda: check_all(WALK, 3).failure,
        "all schedules": lambda: check_schedules(WALK, 2, 3).failure,
    }
    # What was learnt before the rule came must not let a step pass.
    before = simulate(COLUMN, WALK)
    assert not any(run() for run in ways.values())
    monkeypatch.setattr(rules, "RULES", list(rules.RULES))
    rules.rule("toy", lambda action: action is N, reads=reads)(check)

    for name, run in ways.items():
        assert run().fault.rule == "toy", name
    team = COLUMN.but(agents=((0, 0, 0), (0, 8, 0)))
    for run in (
        lambda: simulate(COLUMN, WALK),
        lambda: simulate(team, WALK),
        lambda: play(COLUMN, [N] * 5),
    ):
        with pytest.raises(ModelViolation, match="a tile is at SE") as caught:
            run()
        assert (caught.value.fault.rule, caught.value.fault.node) == ("toy", (0, 3, 0))
    assert verify_trace(Trace(COLUMN, "", np.array(before.codes))).rule == "toy"
