import random

import pytest
from reference_team import Team, placed

import rhombot
from rhombot.core import TEAM_BUILD, Configuration, InputError, generate, simulate
from rhombot.scripts.cli import main


def crowded(seed):
    """A pair of shapes with scattered agents, and turns that favour some by far."""
    dice = random.Random(seed)
    shape = generate(dice.choice(["blob", "tree", "line"]), dice.randint(4, 22), seed)
    target = generate(dice.choice(["blob", "tree", "line"]), len(shape), seed + 1)
    count = dice.choice([len(shape), dice.randint(2, len(shape))])
    root, targets = placed(shape.tiles, target.tiles)
    agents = [root, *dice.sample(sorted(shape.tiles - {root}), count - 1)]
    turns = dice.choices(range(count), [dice.choice([1, 1, 5, 40]) for _ in agents], k=500)
    return Configuration(shape.tiles, agents=agents, targets=targets), turns


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 150), marks=pytest.mark.slow)])
def test_crowded_agents_take_the_steps_of_an_independent_simulator(seeds):
    for seed in seeds:
        start, turns = crowded(seed)
        trace = simulate(start, TEAM_BUILD, schedule=turns)
        team = Team(start.tiles, start.targets, start.agents)
        team.run(trace.actors.tolist())
        assert tuple(team.nodes) == trace.final.agents, seed
        assert set(team.tiles) == trace.final.tiles == start.targets, seed


@pytest.mark.slow
def test_an_agent_that_was_swapped_onto_a_tile_no_longer_counts_as_hanging():
    # This run ends in a deadlock if it does.
    ball, box = generate("ball", 2000), generate("box", 2000)
    trace = simulate(ball, into=box, agents=64, schedule="random", seed=0)
    assert (trace.rounds, trace.final.tiles) == (8766, trace.final.targets)


def test_a_line_gains_from_more_agents():
    ball, line = generate("ball", 60), generate("line", 60)
    one, eight = (simulate(ball, TEAM_BUILD, into=line, agents=k).rounds for k in (1, 8))
    assert one > 6 * eight


@pytest.mark.slow
def test_every_schedule_holds_on_two_tiles():
    check = rhombot.verify("team-build", agents=2, exhaustive=2, jobs=1)
    assert check.ok
    assert "36 pairs" in check.proved[0]


def test_a_target_and_several_agents_choose_it_unless_another_is_named(tmp_path):
    def algorithm(*flags):
        path = str(tmp_path / "run.trace")
        assert main(["run", "line:4", "--into", "ball", "-o", path, *flags]) == 0
        return rhombot.read_trace(path).algorithm

    assert algorithm("--agents", "2") == "team-build"
    assert algorithm("--agents", "1") == algorithm() == "build"
    assert algorithm("--agents", "1", "--algorithm", "team-build") == "team-build"
    assert (
        simulate(generate("line", 4), into=generate("box", 4), agents=3).algorithm == "team-build"
    )


LINE = Configuration([(0, y, 0) for y in range(4)])


@pytest.mark.parametrize(
    ("shape", "target", "agents", "words"),
    [
        (LINE, generate("line", 3), 2, "as many tiles as the shape has, 4, and this has 3"),
        (LINE, generate("line", 5), 2, "and this has 5"),
        (LINE, LINE, 5, "5 agents"),
        (LINE.but(objects=frozenset({(0, 4, 1)})), LINE, 2, "no object above the shape's top"),
        (LINE, Configuration([(0, y, 0) for y in (0, 1, 3, 4)]), 2, "target"),
    ],
)
def test_a_refusal_says_what_would_work(shape, target, agents, words):
    with pytest.raises(InputError, match=words):
        simulate(shape, into=target, agents=agents)
