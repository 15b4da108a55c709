"""A broad, seeded set of runs. As a script, it prints their digests by whichever Rhombot imports.

`data/runs-0.2.0.json` is what version 0.2.0 printed.
"""

import hashlib
import io
import json
import random
import zipfile

import numpy as np

from rhombot.core import DIRECTIONS, Algorithm, Configuration, InputError, generate, state
from rhombot.core.algorithms import ALGORITHMS
from rhombot.core.formats.trace_file import dumps
from rhombot.core.lattice import ACTIONS, DROP, PICKUP, PLACE, TAKE, WAIT, give, swap
from rhombot.core.simulation.simulator import Simulation

FLAT = ["parallelogram", "flat-line", "flat-block", "flat-tree", "flat-triangle"]
SOLID = ["sphere", "tree", "blob", "ball", "line"]


def built_in_runs():
    for seed, size in enumerate([1, 2, 7, 30, 90]):
        for name in ("icicle", "line", "pyramid"):
            for family in SOLID:
                yield f"{name} {family} {size}", generate(family, size, seed), name, {}
        for name in FLAT:
            yield f"{name} {size}", generate("flat", size, seed), name, {}
        yield f"flat-target {size}", generate("flat-target", size + 2, seed), "flat-target", {}
        for agents in (2, 3, 5):
            for schedule in ("round-robin", "random"):
                options = {"agents": agents, "schedule": schedule, "seed": seed, "max_steps": 5000}
                for name, family in (("team-line", "icicle"), ("icicle", "blob")):
                    shape = generate(family, size + 5, seed)
                    yield f"{name} {agents} {schedule} {size}", shape, name, options


def plausible_actions(view, dice, pebbles):
    free = [way for way in DIRECTIONS if way not in view.agents]
    actions = [way for way in free if way in view] * 2 + dice.sample(free, 2)
    for way in DIRECTIONS:
        if other := view.agent(way):
            actions += [swap(way), *[give(way)] * 4 * (view.carrying and not other.carrying)]
    if not view.here:
        return [*actions, WAIT, *[PLACE] * 6 * view.carrying]
    if view.pebbles.here:
        return [*actions, WAIT, *[TAKE] * 3 * (view.pebbles_held < pebbles)]
    return [*actions, WAIT, *[DROP] * view.pebbles_held, *[PICKUP] * 6 * (not view.carrying)]


def random_run(seed):
    """Mostly legal steps, until one of all the rules is broken."""
    dice = random.Random(seed)
    agents = dice.choice([1, 1, 2, 3])
    pebbles = dice.choice([0, 1, 2])
    planar, carrying, targets = (dice.random() < 0.4 for _ in range(3))
    care = dice.choice([0.9, 0.99, 1])
    loops = dice.random() < 0.2

    @state("wander", shows=lambda count: count % 2)
    def wander(view, count):
        seen = [view, view.pebbles, view.agents, *[view.targets for _ in range(targets)]]
        facts = [sorted(map(str, part.among())) for part in seen]
        own = random.Random(repr((seed, count, facts, view.here, view.carrying)))
        actions = plausible_actions(view, own, pebbles)
        if planar:
            actions = [a for a in actions if not (a.direction and a.direction.offset[2])]
        action = own.choice(actions if own.random() < care else ACTIONS[:44])
        if action.is_final or count == 60:
            return own.choice([each for each in ACTIONS if each.is_final])
        return action, wander((count + 1) % 5 if loops else count + 1)

    tiles = sorted(generate("flat" if planar else "tree", dice.randint(agents + 1, 9), seed).tiles)
    if seed % 25 == 0 and agents == 1:
        tiles = tiles[:1]
    shape = Configuration(
        tiles,
        targets=[(x, y + 1, z) for x, y, z in tiles[::2] if targets],
        pebbles=tiles[:: dice.choice([3, 99])][1:],
        agents=dice.sample(tiles, agents),
    )
    variant = {"planar": planar, "carrying": carrying, "pebbles": pebbles, "targets": targets}
    algorithm = Algorithm("wander", wander(0), team=agents > 1, **variant)
    return f"random {seed}", shape, algorithm, {"max_steps": 3000}


def facts_of(trace):
    """Its file, and all that is worked out from its steps."""
    steps = np.arange(len(trace) + 1)
    yield dumps(trace)
    yield from trace.stays[:4]
    yield from trace.pebble_stays[:4]
    yield from (trace.shift_starts, trace.shift_ends, *trace.shift_stays, trace.round_ends)
    yield from trace.table().values()
    for agent in range(trace.agent_count):
        yield trace.agent_nodes(steps, agent)
        yield trace.carried(steps, agent)
    middle = trace.at(len(trace) // 2)
    yield sorted(middle.tiles), sorted(middle.pebbles), middle.agents, middle.loads
    yield sorted(trace.visited), trace.verdict, trace.rounds, trace.view(len(trace) // 2)[:]


def outcome(shape, algorithm, options):
    try:
        simulation = Simulation(shape, ALGORITHMS.get(algorithm, algorithm), **options)
    except InputError as refusal:
        return str(refusal)
    simulation.finish()
    trace = simulation.trace()
    facts = [each.tolist() if isinstance(each, np.ndarray) else each for each in facts_of(trace)]
    # Compressed bytes depend on the zlib at hand.
    facts[0] = unpacked(facts[0])
    digest = hashlib.sha256(repr(facts).encode()).hexdigest()[:8]
    return f"{digest} {trace.fault.rule}" if trace.fault else digest


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [(name, archive.read(name)) for name in archive.namelist()]


def outcomes(stride=1):
    runs = [*built_in_runs(), *map(random_run, range(400))][::stride]
    return {name: outcome(*run) for name, *run in runs}


if __name__ == "__main__":
    print(json.dumps(outcomes(), indent=0))
