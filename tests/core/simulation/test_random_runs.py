"""Long random runs of every kind, in plain Python and compiled, followed by the brute-force model."""

import random
from collections import Counter
from importlib.util import find_spec

import brute_force as brute
import pytest

from rhombot.core import DIRECTIONS, TERMINATE, Algorithm, Configuration, call, generate, state
from rhombot.core.formats import trace_file
from rhombot.core.lattice import ACTIONS
from rhombot.core.simulation.simulator import Simulation

BY_NAME = {str(action): action for action in ACTIONS}
NAMES = list(map(str, DIRECTIONS))
WAYS = ["python", "compiled"] if find_spec("numba") else ["python"]


def ask_view(view, question, ways, values):
    directions = [BY_NAME[way] for way in ways]
    if question == "type":
        return view.type(directions[0]), view.type()
    if question == "having":
        return list(map(str, view.having(*values)))
    parts = {"typed": view.of_type(*values), "showing": view.showing(*values), "tiles": view}
    part = parts[question] if question in parts else getattr(view, question)
    return str(part.first(*directions)), list(map(str, part.among(*directions[:2])))


def ask_sight(sight, question, ways, values):
    types = dict.fromkeys(sight.tiles, 0) | dict(sight.types)
    typed = [way for way in NAMES if types.get(way) in values]
    if question in ("type", "having"):
        return (types.get(ways[0]), types.get("here")) if question == "type" else typed
    part = {
        "typed": typed,
        "showing": [way for way, (_, number) in sight.agents.items() if number in values],
        "loaded": [way for way, (carries, _) in sight.agents.items() if carries],
    }.get(question, getattr(sight, question, None))
    return str(next((way for way in ways if way in part), None)), [w for w in ways[:2] if w in part]


class Case:
    def __init__(self, seed):
        dice = random.Random(seed)
        self.seed, self.types = seed, dice.choice([2, 3, 16, 24, 100, 213, 256])
        self.agents, self.pebbles = dice.choice([1, 2, 3, 6]), dice.choice([0, 2])
        self.carrying, self.patient, self.calls = (dice.random() < 0.5 for _ in range(3))
        self.used = sorted({0, 1, self.types - 1, dice.randrange(self.types)})
        ball = generate("ball", 55).tiles
        tiles = generate(dice.choice(["blob", "ball", "tree"]), dice.randint(8, 30), seed).tiles
        self.start = Configuration(
            tiles,
            agents=dice.sample(sorted(tiles), self.agents),
            targets=dice.sample(sorted(ball), 20),
            objects=dice.sample(sorted(ball - tiles), dice.choice([0, 6])),
            types={node: dice.choice(self.used) for node in sorted(tiles)[::2]},
        )

    def rule(self, number, ask, here, carrying, held, has_pebble):
        """Random questions, and then a step that mostly keeps the rules."""
        dice = random.Random(repr((self.seed, number)))
        for _ in range(3):
            question = dice.choice(["type", "having", "typed", "showing", "loaded", "targets"])
            answer = ask(
                question, dice.sample(NAMES, dice.randint(1, 12)), dice.sample(self.used, 2)
            )
            dice = random.Random(repr((dice.random(), answer)))
        ways = dice.sample(NAMES, 12)
        action = dice.choice(
            [*ways[:3], "retype", "shift", "shift", "pebble", "meet", "tile", "tile"]
        )
        if action == "retype":
            action = f"type {dice.choice(self.used)}" if here else "tile"
        elif action == "shift" or (carrying and not here):
            is_free = here and not has_pebble and ask("tiles", ways, [])[1] == ways[:2]
            action = ("tile" if here else "place") if carrying else "pickup" if is_free else "tile"
        elif action == "pebble":
            action = "take" if has_pebble and held < self.pebbles else "wait"
            action = "drop" if here and held and not has_pebble else action
        elif action == "meet" and (way := ask("agents", ways, [])[0]) != "None":
            can_give = carrying and not ask("loaded", [way], [])[1]
            action = f"{'give' if can_give else 'swap'} {way}"
        if action in ("tile", "meet") or (action in ways and not here):
            action = ask("tiles", ways, [])[0].replace("None", "wait")
        if action in ways and dice.random() < 0.995:
            is_met = not self.patient and ask("agents", [action], [])[1]
            action = "wait" if is_met or ask("objects", [action], [])[1] else action
        return action, dice.randrange(40)

    def algorithm(self):
        @state("go", shows=lambda number: number)
        def go(view, number):
            hands = view.here, view.carrying, view.pebbles_held, view.pebbles.here
            action, then = self.rule(number, lambda *asked: ask_view(view, *asked), *hands)
            return call(procedures[action], go(then)) if self.calls else (BY_NAME[action], go(then))

        only = state("go")(lambda view, name: (BY_NAME[name], TERMINATE))
        procedures = {n: Algorithm(n, only(n), patient=self.patient) for n in BY_NAME if self.calls}
        variant = {
            name: getattr(self, name) for name in ("types", "pebbles", "carrying", "patient")
        }
        return Algorithm("random", go(0), team=True, targets=True, objects=True, **variant)

    def follow(self, trace):
        start = self.start
        agents = tuple(brute.Agent(node, self.carrying, self.pebbles) for node in start.agents)
        world = brute.World(start.tiles, frozenset(), agents, frozenset(start.types.items()))
        is_refused = trace.fault.step > len(trace)
        turns = [*trace.actors.tolist(), *[trace.fault.agent or 0] * is_refused]
        for step, agent in enumerate(turns, 1):
            sight, before = (
                brute.look(world, agent, start.targets, start.objects),
                world.agents[agent],
            )
            hands = "here" in sight.tiles, sight.carrying, sight.held, "here" in sight.pebbles
            action, then = self.rule(before.state, lambda *q, s=sight: ask_sight(s, *q), *hands)
            if self.patient and action in sight.agents:
                action, then = "wait", before.state
            facts = world, agent, action, False, self.pebbles, self.types, start.objects
            if step > len(trace):
                with pytest.raises(brute.Broken):
                    brute.act(*facts)
                break
            assert action == str(trace.action(step)), (self.seed, step)
            world = brute.act(*facts)
            agents = [
                each._replace(state=then) if n == agent else each
                for n, each in enumerate(world.agents)
            ]
            world = world._replace(agents=tuple(agents))
        final = trace.final
        assert (final.tiles, final.pebbles, frozenset(final.types.items())) == (
            *world[:2],
            world.types,
        )


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 100), marks=pytest.mark.slow)])
def test_all_ways_take_the_steps_of_the_model(monkeypatch, seeds):
    monkeypatch.setattr("rhombot.core.simulation.determinism._ASKINGS", 1)
    seen = Counter()
    for seed in seeds:
        case, files = Case(seed), set()
        algorithm = case.algorithm()
        for way in WAYS:
            monkeypatch.setenv("RHOMBOT_ENGINE", way)
            if seed % 3 == 2:
                monkeypatch.setattr("rhombot.core.simulation.compiled.box.MOST_NODES", 0)
            schedule = "random" if seed % 2 else "round-robin"
            simulation = Simulation(case.start, algorithm, 400, schedule=schedule, seed=seed)
            simulation.finish()
            trace = simulation.trace()
            assert simulation._run.stepper.snapshot().shape == trace.at("last"), seed
            files.add(trace_file.dumps(trace))
            monkeypatch.setattr("rhombot.core.simulation.compiled.box.MOST_NODES", 1 << 28)
        assert len(files) == 1, seed
        case.follow(trace)
        seen.update({trace.fault.rule, *(action.split()[0] for action in trace.actions())})
    assert {"swap", "give", "place", "pickup", "drop", "take", "type", "step limit"} <= seen.keys()
    assert len(seeds) < 50 or {"connectivity", "collision", "endless loop"} <= seen.keys()
