"""Random small automata, judged by each of our checkers and by brute force. All must agree."""

import itertools
import random
from collections import Counter
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

import brute_force as brute
import pytest
from brute_force import ENDS, Agent, Judge, Sight, Stage, TooManyRuns, World

from rhombot.core import DIRECTIONS, TERMINATE, Algorithm, Configuration, call, state
from rhombot.core.checks import past, schedules, situations, verify
from rhombot.core.lattice import ACTIONS
from rhombot.core.model import world
from rhombot.core.simulation import determinism

BY_NAME = {str(action): action for action in ACTIONS}
CHECKED = ("goal", "invariant", "requires")
ENDLESS = ("endless loop", "deadlock", "step limit")
ENGINES = ["python", "compiled"] if find_spec("numba") else ["python"]


class Case(NamedTuple):
    stages: list
    agents: int
    size: int
    planar: bool
    carrying: bool
    pebbles: int
    targets: frozenset
    reads_steps: bool
    types: int
    objects: frozenset
    patient: bool = False
    calls: bool = False


def lot(*facts):
    """A number from 0 to 1 that depends on these alone."""
    return random.Random(repr(facts)).random()


def random_rule(seed, length, care, backwards, pebbles, types, patient=False):
    def rule(number, sight):
        agents = sorted((way, *seen) for way, seen in sight.agents.items())
        rest = sight[4:] if types else sight[4:6]
        dice = random.Random(repr((seed, number, *map(sorted, sight[:3]), agents, rest)))
        if number >= length:
            return dice.choice(ENDS), None
        free = [way for way in brute.D if way not in sight.agents]
        choices = ["wait", *(way for way in free if way in sight.tiles)]
        choices += [f"swap {way}" for way in sight.agents if {way, "here"} <= sight.tiles]
        takers = [way for way, (carries, _) in sight.agents.items() if not carries]
        choices += [f"give {way}" for way in takers if sight.carrying and "here" in sight.tiles]
        if "here" not in sight.tiles:
            choices = ["place"] if sight.carrying else choices
        elif "here" in sight.pebbles:
            choices += ["take"] * (sight.held < pebbles)
        else:
            choices += ["drop"] * sight.held + ["pickup"] * (not sight.carrying)
            choices += [way for way in ("N", "SE") if way in free and sight.carrying]
        if "here" in sight.tiles:
            choices += [f"type {each}" for each in sorted({0, types // 2, types - 1}) if types]
        if patient:
            choices += [*sight.agents] * 2
        if dice.random() > care:
            choices = [name for name in [*BY_NAME][: 44 + min(2 * types, 6)] if name not in ENDS]
        return dice.choice(choices), number + 1 if dice.random() > backwards else number // 2

    return rule


def waiting(rule):
    """What `patient` makes of a rule."""

    def patient_rule(number, sight):
        action, then = rule(number, sight)
        return ("wait", number) if action in sight.agents else (action, then)

    return patient_rule


def plain(world):
    agents = [agent[:2] for agent in world.agents]
    return sorted(world.tiles), sorted(world.pebbles), agents, *sorted(world.types)


def verdict(run):
    said = {"yes", "no"}.intersection(run.actions)
    return said.pop() if len(said) == 1 else None


#: What a goal over the run may read. Only the last reads its steps.
READINGS = [
    lambda run: (verdict(run), plain(run.start), plain(run.final)),
    lambda run: (sorted(run.visited), plain(run.final)),
    lambda run: run.actions,
]


def random_case(seed):
    dice = random.Random(seed)
    agents, pebbles, chained = dice.choice([1, 2, 2]), dice.choice([0, 0, 1]), dice.random() < 0.4
    targets = frozenset([(0, 0, 0), (0, 1, 0)] if dice.random() < 0.2 else [])
    strictness, reading = dice.choice([0.003, 0.02, 0.1]), dice.choice(READINGS)
    types = 3 * (lot(seed, "types") < 0.25)
    objects = frozenset([(-1, 0, 0)] if targets and lot(seed, "objects") < 0.5 else [])

    patient = calls = False
    if seed >= 1000:  # All together, and mostly such that the engine takes the case.
        agents, chained, types = 2, chained and seed % 2, dice.choice([0, 2, 17, 213, 256])
        patient, calls = dice.random() < 0.4, dice.random() < 0.5
        targets = frozenset([(0, 0, 0), (0, 1, 0)])
        objects = frozenset(dice.sample([(-1, 0, 0), (0, -1, 0), (-1, 1, 0)], dice.randrange(3)))

    def check(name, facts, chance, share=1):
        """One that fails on a few of its subjects."""
        if dice.random() < chance and (seed < 1000 or name[0] == "goal" or seed % 4 == 0):
            return lambda subject: lot(seed, name, facts(subject)) > share * strictness
        return None

    planar = agents > 1 or dice.random() < 0.5
    size = 2 if agents > 1 and dice.random() < 0.85 else dice.randint(agents, 3 if planar else 2)
    stages = []
    for number in range(1 + chained):
        length = dice.randint(1, 6 if agents == 1 else max(1, 7 - 2 * size - chained))
        care, backwards = dice.choice([0.97, 1, 1, 1]), dice.choice([0, 0, 0, 0.15])
        stages.append(
            Stage(
                random_rule((seed, number), length, care, backwards, pebbles, types, patient),
                goal=check(("goal", number), sorted, 0.5),
                requires=check(("requires", number), sorted, 0.4, 3),
                invariant=check(("invariant", number), plain, 0.2, 0.3),
                run_goal=check(("run", number), reading, 0.4),
            )
        )
    if dice.random() < 0.1:
        stages[-1] = stages[-1]._replace(until=lambda now: lot(seed, plain(now)) < 0.2)

    has_run_goal = any(stage.run_goal for stage in stages)
    reads_steps = has_run_goal and (chained or reading is READINGS[-1])
    carrying = dice.random() < 0.5
    variant = planar, carrying, pebbles, targets, reads_steps, types, objects, patient, calls
    return Case(stages, agents, size, *variant)


def as_world(shape):
    agents = tuple(Agent(*each, 0) for each in zip(shape.agents, shape.loads, strict=True))
    return World(shape.tiles, shape.pebbles, agents, frozenset(shape.types.items()))


class AsRun:
    """A `Run` that reads no more of the trace than it is asked for."""

    def __init__(self, trace, reads_steps):
        self._trace, self._reads_steps = trace, reads_steps

    def __getattr__(self, name):
        trace = self._trace
        if name != "actions":
            return trace.visited if name == "visited" else as_world(getattr(trace, name))
        if self._reads_steps:
            return tuple(trace.actions())
        return {True: ("yes",), False: ("no",), None: ()}[trace.verdict]


def as_sight(view, case):
    def names(marks):
        return frozenset([*map(str, marks.among()), *["here"] * marks.here])

    others = {
        str(way): (other.carrying, None if other.shows is TERMINATE else other.shows)
        for way in DIRECTIONS
        if (other := view.agent(way))
    }
    targets = names(view.targets) if case.targets else frozenset()
    places = {"here": None} | {str(way): way for way in DIRECTIONS}
    types = sorted((n, t) for n, way in places.items() if case.types and (t := view.type(way)))
    objects = sorted(names(view.objects)) if case.objects else ()
    return Sight(
        names(view),
        targets,
        names(view.pebbles),
        others,
        view.carrying,
        view.pebbles_held,
        (*types,),
        (*objects,),
    )


def as_algorithm(case, stage, after):
    @state("go", shows=lambda number: number)
    def go(view, number):
        action, then = stage.rule(number, as_sight(view, case))
        if action in ENDS:
            return BY_NAME[action]
        return call(procedure(action), go(then)) if case.calls else (BY_NAME[action], go(then))

    @cache
    def procedure(action):
        only_step = state("go")(lambda view: (BY_NAME[action], TERMINATE))
        return Algorithm(action, only_step(), patient=case.patient)

    def on(check, convert):
        return check and (lambda subject: check(convert(subject)))

    return Algorithm(
        "random",
        go(0),
        stage.goal,
        after,
        stage.requires,
        run_goal=on(stage.run_goal, lambda trace: AsRun(trace, case.reads_steps)),
        invariant=on(stage.invariant, as_world),
        until=on(stage.until, as_world),
        planar=case.planar,
        carrying=case.carrying,
        pebbles=case.pebbles,
        targets=bool(case.targets),
        team=case.agents > 1,
        patient=case.patient,
        types=case.types,
        objects=bool(case.objects),
    )


def our_tallies(case, monkeypatch):
    """One for each checker that takes the case."""
    algorithm = None
    for stage in case.stages:
        algorithm = as_algorithm(case, stage, algorithm)

    starts = [
        [
            Configuration(tiles, agents=nodes, targets=case.targets, objects=case.objects)
            for nodes in choices
        ]
        for tiles in brute.shapes(case.size, case.planar)
        for choices in [itertools.permutations(sorted(tiles), case.agents)]
    ]
    for engine in (
        ENGINES if schedules.Search(algorithm, starts[0], 0, None).may_compile else ["python"]
    ):
        monkeypatch.setenv("RHOMBOT_ENGINE", engine)
        if case.targets and case.agents > 1:
            tally = verify.Tally()
            for choices in starts:
                tally = tally.plus(verify.check_every_schedule(algorithm, choices))
            yield tally
        elif not case.targets:
            yield verify.check_schedules(algorithm, case.agents, case.size)
    for engine in ENGINES if case.agents == 1 else ():
        monkeypatch.setenv("RHOMBOT_ENGINE", engine)
        yield verify.check_starts(algorithm, itertools.chain(*starts))
        if not case.targets:
            yield verify.check_all(algorithm, case.size)


def outcome(seed, monkeypatch):
    """What all agree on."""
    case = random_case(seed)
    judge = Judge(
        [each._replace(rule=waiting(each.rule)) if case.patient else each for each in case.stages],
        case.planar,
        case.carrying,
        case.pebbles,
        case.targets,
        case.types,
        case.objects,
    )
    try:
        for tiles in brute.shapes(case.size, case.planar):
            judge.shape(tiles, case.agents)
    except TooManyRuns:
        return "too many runs"

    finite = {kind: step for kind, step in judge.faults.items() if kind != "endless"}
    kind = "ok"
    for tally in our_tallies(case, monkeypatch):
        assert not tally.unfinished, seed
        if tally.undecided:
            assert case.reads_steps, seed
            return "no proof"
        assert bool(tally.failure) == bool(judge.faults), seed
        if tally.failure:
            rule, step = tally.failure.fault.rule, tally.failure.fault.step
            kind = rule if rule in CHECKED else "endless" if rule in ENDLESS else "illegal"
            assert kind in judge.faults, seed
            if not case.reads_steps:
                assert rule != "endless loop" or not finite, seed
                assert kind == "endless" or step == min(finite.values()), seed
    return kind


@pytest.fixture(autouse=True)
def few_askings(monkeypatch):
    """These rules leave nothing to chance."""
    monkeypatch.setattr(determinism, "_ASKINGS", 0)
    monkeypatch.setattr(determinism, "_FIRST_ASKINGS", 0)


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 500), marks=pytest.mark.slow)])
def test_all_checkers_agree(monkeypatch, seeds):
    seen = Counter(outcome(seed, monkeypatch) for seed in seeds)
    assert {"ok", "illegal", "endless", *CHECKED} <= seen.keys()
    assert seen["too many runs"] + seen["no proof"] < len(seeds) / 6 < seen["ok"]


@pytest.mark.parametrize(
    "seeds", [range(1000, 1012), pytest.param(range(1012, 1100), marks=pytest.mark.slow)]
)
def test_they_agree_on_teams_among_objects_with_types_calls_and_patience(monkeypatch, seeds):
    seen = Counter(outcome(seed, monkeypatch) for seed in seeds)
    assert seen["ok"] > len(seeds) / 12 < seen["illegal"] and seen["too many runs"] < len(seeds) / 2


#: Each with the first seed that finds it.
BUGS = {
    "verdicts are merged": (434, past.Past, "after", lambda past, action, places: past),
    "steps are taken for read": (392, schedules, "_members_read", lambda goal, trace: set()),
    "handovers are not checked": (7, situations, "check_handover", lambda *_: None),
    "agents start in one order": (16, verify, "permutations", itertools.combinations),
    "no cycle is found": (3, schedules, "fair_cycle", lambda *_: None),
    "shapes may come apart": (817, world, "find_break", lambda *_: world.WHOLE),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_found(monkeypatch, bug):
    seed, *change = BUGS[bug]
    outcome(seed, monkeypatch)
    monkeypatch.setattr(*change)
    with pytest.raises(AssertionError, match=rf"^{seed}\n"):
        outcome(seed, monkeypatch)
