"""The check of every schedule, on faults that random schedules seldom or never hit."""

import json
from dataclasses import replace
from itertools import product

import pytest
from helpers import ROOT

import rhombot as rb
from rhombot.core import PICKUP, PLACE, TERMINATE, WAIT, Algorithm, Configuration, N, S, state, swap
from rhombot.core.algorithms import team_line
from rhombot.core.checks.schedules import explore_schedules
from rhombot.core.checks.verify import check_schedules, verify_trace
from rhombot.core.formats import trace_file
from rhombot.core.simulation.simulator import Simulation

PAIR = Configuration([(0, 0, 0), (0, 1, 0)], agents=[(0, 0, 0), (0, 1, 0)])
LEAD = 6


def planted(trouble):
    """Agents count to LEAD. One that gets there before the other has begun is in trouble."""

    @state("count", shows=lambda number: number)
    def count(view, number):
        if number < LEAD:
            return WAIT, count(number + 1)
        way = view.agents.first(N, S)
        return trouble(way) if way and view.agent(way).shows == 0 else TERMINATE

    return Algorithm(
        "planted", count(0), carrying=False, team=True, goal=lambda tiles: len(tiles) == 2
    )


@state("race")
def race(view, way):
    return way, TERMINATE


@state("deadlock")
def deadlock(view, way):
    return WAIT, deadlock(way)


@state("livelock")
def livelock(view, way):
    return PICKUP, PLACE, livelock(way)


@state("goal")
def steal(view, way):
    return PICKUP, TERMINATE


@pytest.mark.parametrize(
    ("trouble", "rule", "steps"),
    [
        (race, "collision", LEAD + 1),
        (deadlock, "deadlock", 2 * LEAD + 3),
        (livelock, "endless loop", 2 * LEAD + 4),
        (steal, "goal", 2 * LEAD + 3),
    ],
)
def test_it_finds_what_random_schedules_miss(trouble, rule, steps):
    algorithm = planted(trouble)
    for seed in range(30):
        rb.simulate(PAIR, algorithm, schedule="random", seed=seed)
    trace = explore_schedules(algorithm, [PAIR]).witness.trace(algorithm)
    assert (trace.fault.rule, trace.fault.step) == (rule, steps)
    assert verify_trace(trace_file.loads(trace_file.dumps(trace)), algorithm) == trace.fault


def test_no_shorter_schedule_fails():
    algorithm = replace(rb.ICICLE, name="two", patient=True)
    start = Configuration([(0, 0, 0), (0, 1, 0), (0, 2, 0)], agents=[(0, 0, 0), (0, 2, 0)])
    length = len(explore_schedules(algorithm, [start]).witness.schedule)
    for turns in product([0, 1], repeat=length - 1):
        run = Simulation(start, algorithm, agents=2, schedule=turns)
        run.advance(length - 1)
        assert run.fault is None


def test_waiting_for_one_that_will_come_is_no_endless_run():
    @state("wait")
    def polite(view):
        other = view.agent(N)
        return (WAIT, polite()) if other and other.shows is not TERMINATE else TERMINATE

    assert explore_schedules(Algorithm("polite", polite()), [PAIR])[1:] == (None, True)


def test_swapping_for_ever_is_one():
    @state("dance")
    def dance(view):
        return swap(view.agents.first(N, S)), dance()

    witness = explore_schedules(Algorithm("dance", dance()), [PAIR]).witness
    assert (sorted(witness.schedule), witness.cycle_from) == ([0, 1], 0)


def test_team_line_needs_its_wait(monkeypatch):
    hasty = state("hasty", shows=team_line.keep_free.shows)(
        lambda view, zone, left: team_line.work(zone)
    )
    monkeypatch.setattr(team_line, "keep_free", hasty)
    failure = check_schedules(replace(team_line.TEAM_LINE, name="hasty"), 2, 3).failure
    assert failure.fault.rule == "endless loop"


@pytest.mark.parametrize(
    ("agents", "size"),
    [
        (2, 4),
        (3, 3),
        pytest.param(2, 6, marks=pytest.mark.slow),
        pytest.param(3, 5, marks=pytest.mark.slow),
    ],
)
def test_team_line_passes_every_schedule(rhombot, agents, size):
    words = ["--algorithm", "team-line", "--agents", agents, "--exhaustive", size, "--jobs", 1]
    status, output, _ = rhombot("verify", *words)
    assert status == 0 and output.endswith("ok: team-line passed\n")


def test_at_its_bound_it_never_says_ok(rhombot):
    words = ["--algorithm", "team-line", "--agents", 2, "--exhaustive", 4, "--max-states", 60]
    status, output, error = rhombot("verify", *words)
    assert status == 1 and "ok" not in output and "stopped" in error and "60 situations" in error
    assert not rb.verify("team-line", agents=2, exhaustive=4, max_states=60)


def test_the_failure_is_a_trace_and_its_schedule_can_be_run(rhombot):
    mine = ["--algorithm", ROOT / "examples" / "two_icicles.py"]
    status, _, error = rhombot("verify", *mine, "--agents", 2, "--exhaustive", 4)
    trace = rb.read_trace("failure.trace")
    assert status == 1 and len(trace.start) == 2 and str(trace.fault) in error
    turns = error.split("its schedule: ")[1].strip()
    status, output, _ = rhombot("run", "failure.trace", *mine, "--schedule", turns, "--json")
    assert status == 1 and json.loads(output)["fault"] == str(trace.fault)


def test_random_shapes_get_random_schedules_and_shrink():
    assert rb.verify("team-line", agents=3, random=4, size=16).runs == 4
    check = rb.verify("icicle", agents=2, random=3, size=30)
    assert len(check.start) < 5 and check.trace.fault == check.fault
