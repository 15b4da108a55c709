"""Choices that a rule leaves open, and the longest run."""

import itertools
import random
import runpy
from dataclasses import replace

import pytest
from helpers import ROOT

from rhombot import verify
from rhombot.core import (
    NO,
    PICKUP,
    PLACE,
    SE,
    TERMINATE,
    WAIT,
    YES,
    Algorithm,
    Configuration,
    N,
    Potential,
    S,
    call,
    choose,
    simulate,
    state,
)
from rhombot.core.automata.reachable import explore
from rhombot.core.checks.replaying import verify_trace
from rhombot.core.checks.schedules import Search
from rhombot.core.formats import trace_file
from rhombot.core.simulation.simulator import Simulation

COLUMN = Configuration([(0, y, 0) for y in range(9)], (0, 4, 0))


@state("wander")
def wander(view, left):
    return (choose(view.among()), wander(left - 1)) if left and view.among() else TERMINATE


WANDER = Algorithm("wander", wander(12))


@pytest.mark.parametrize("way", ["python", "compiled"])
def test_a_run_draws_from_its_seed_and_records_it(way, monkeypatch):
    if way == "compiled":
        pytest.importorskip("numba")
    monkeypatch.setenv("RHOMBOT_ENGINE", way)
    runs = ["".join(simulate(COLUMN, WANDER, seed=seed).actions()) for seed in (0, 0, 1, 2)]
    assert runs[0] == runs[1] and len(set(runs)) == 3 and runs[0].startswith("NNSNNNSNSNSS")
    trace = trace_file.loads(trace_file.dumps(simulate(COLUMN, WANDER, seed=2)))
    assert verify_trace(trace, WANDER) is None
    assert [trace.explain(n, WANDER).action for n in range(1, 13)] == list(trace.actions())[:12]
    trace.choices[3, 1] ^= 1
    assert verify_trace(trace, WANDER).step == trace.choices[3, 0]


def test_an_option_may_be_a_state_or_several_steps():
    rest = state("rest")(lambda view, answer: answer)
    either = state("either")(lambda view: choose(rest(YES), (N, choose(N, S), rest(NO))))
    algorithm = Algorithm("either", either())
    runs = {" ".join(simulate(COLUMN, algorithm, seed=seed).actions()) for seed in range(30)}
    assert runs == {"yes", "N N no", "N S no"} and explore(algorithm).states == 4


def test_verify_finds_the_one_option_in_many_that_fails():
    @state("count")
    def count(view, left, is_right=True):
        if not left:
            return (SE, SE, SE, TERMINATE) if is_right else TERMINATE
        return WAIT, choose(count(left - 1, False), count(left - 1, is_right))

    check = verify(Algorithm("lottery", count(20)), exhaustive=1)
    assert check.fault.rule == "drift" and len(check.trace.choices) == 20


def test_a_choice_that_can_go_round_for_ever_fails_but_no_run_is_called_endless():
    dither = state("dither")(
        lambda view: choose(*[(WAIT, WAIT, dither())] * 2, (N, S, dither()), TERMINATE)
    )
    algorithm = Algorithm("dither", dither())
    check = verify(algorithm, exhaustive=1)
    assert (
        check.fault.rule == "deadlock" and verify_trace(check.trace, algorithm).rule == "deadlock"
    )
    lazy = state("lazy")(lambda view: (WAIT, choose(*map(lazy_or_not, range(300)))))
    lazy_or_not = state("lazy")(lambda view, number: lazy() if number else TERMINATE)
    for agents in (1, 2):
        assert simulate(COLUMN, Algorithm("lazy", lazy(), team=True), agents=agents)


def random_team(seed):
    @state("go", shows=lambda left: left % 2)
    def go(view, left):
        if not left:
            return TERMINATE
        other = view.agent(N) or view.agent(S)
        dice = random.Random(
            repr((seed, left, other and other.shows is TERMINATE, other and other.shows == 1))
        )
        return WAIT, choose(
            *(go(dice.randrange(max(left - 3, 0), left)) for _ in range(1 + seed % 2))
        )

    return Algorithm("go", go(4), team=True)


@pytest.mark.parametrize("seed", range(6))
def test_the_longest_run_is_the_longest_of_all(seed, monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._FIRST_ASKINGS", 0)
    algorithm, pair = random_team(seed), Configuration(COLUMN.tiles, agents=[(0, 0, 0), (0, 1, 0)])
    search = Search(algorithm, [pair], 10_000, None)
    assert search.run().witness is None
    most, witness = search.longest_run()
    assert witness.trace(algorithm).rounds == most and not witness.trace(algorithm).fault
    dice = random.Random(0)
    for turns in itertools.product((0, 1), repeat=7):
        run = Simulation(pair, algorithm, schedule=turns, seed=dice.randrange(99))
        run.finish()
        assert run.trace().rounds <= most


def test_the_worst_case_of_a_team_is_saved_as_a_trace(rhombot):
    status, output, _ = rhombot(
        "verify", "--algorithm=team-line", "--agents=2", "--exhaustive=3", "--worst=w.trace"
    )
    trace = trace_file.loads(open("w.trace", "rb").read())  # noqa: SIM115
    assert status == 0 and f"takes {trace.rounds} rounds, on 3 tiles" in output
    assert verify_trace(trace) is None
    for seed in range(40):
        assert (
            simulate(
                trace.start.but(carrying=True), "team-line", schedule="random", seed=seed
            ).rounds
            <= trace.rounds
        )


@pytest.mark.slow
def test_the_icicle_needs_the_order_of_its_search_and_of_its_walk_back():
    leaving_open = runpy.run_path(str(ROOT / "examples" / "any_icicle.py"))["leaving_open"]
    assert verify(leaving_open({"search"}), exhaustive=4).fault.rule == "endless loop"
    tiles = [
        (-1, 1, 0),
        (0, 0, 0),
        (0, 0, 1),
        (0, 1, 0),
        (0, 2, -1),
        (1, -1, 0),
        (1, -1, 1),
        (1, 0, 0),
    ]
    assert (
        verify(leaving_open({"fetch_west"}), shapes=Configuration(tiles)).fault.rule
        == "connectivity"
    )
    assert verify(leaving_open({"build_par", "fetch_south", "lift", "case_2"}), exhaustive=3)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 80), marks=pytest.mark.slow)])
def test_potentials_rise_under_some_schedule_just_if_the_search_says_so(seeds, monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._FIRST_ASKINGS", 0)
    monkeypatch.setattr("rhombot.core.simulation.determinism._ASKINGS", 0)
    verdicts = set()
    for seed in seeds:
        dice = random.Random(seed)

        def doing(dice=dice, seed=seed):
            steps = dice.choice([(PICKUP, PLACE), (WAIT,), (PICKUP, WAIT, PLACE)])
            last = state(dice.choice("ab"))(lambda view: (steps[-1], TERMINATE))
            first = state(dice.choice("ab"))(lambda view: (*steps[:-1], last()))
            potential = Potential(
                lambda now: random.Random(repr((seed, now.loads))).random() < 0.3,
                dice.choice([None, first.phase]),
            )
            return Algorithm("p", first(), potentials={"f": potential}, team=True, carrying=False)

        one, other = doing(), doing()
        algorithm = [one, replace(other, after=one), replace(one, start=call(other, one.start))][
            seed % 3
        ]
        pair = Configuration(COLUMN.tiles, agents=[(0, 0, 0), (0, 1, 0)])
        witness = Search(algorithm, [pair], 10_000, None).run().witness
        verdicts.add(bool(witness))
        assert not witness or witness.trace(algorithm).fault.rule == "potential", seed
        for _ in range(0 if witness else 30):
            simulate(pair, algorithm, schedule=dice.choices((0, 1), k=12))
    assert verdicts == {True, False}
