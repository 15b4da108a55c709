"""The model and its checks, straight from the manual: every run is followed, and none is merged.

It shares no code with Rhombot. An algorithm is a list of `Stage`s, and actions are their names.
"""

from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

from reference import D, connected

ENDS = ("terminate", "yes", "no")


class Stage(NamedTuple):
    #: From a state and a `Sight` to an action and the next state. The first state is 0.
    rule: Callable
    goal: Callable | None = None
    requires: Callable | None = None
    invariant: Callable | None = None
    until: Callable | None = None
    #: Of a `Run`.
    run_goal: Callable | None = None


class Sight(NamedTuple):
    """Directions by name, with "here" for the agent's own node."""

    tiles: frozenset
    targets: frozenset
    pebbles: frozenset
    #: For each neighbouring agent: whether it carries, and its state, or None once it has ended.
    agents: dict
    carrying: bool
    held: int
    #: Those that are not 0, by direction.
    types: tuple = ()
    objects: tuple = ()


class Agent(NamedTuple):
    node: tuple
    carrying: bool
    held: int
    stage: int = 0
    state: int | None = 0
    load_type: int = 0


class World(NamedTuple):
    tiles: frozenset
    pebbles: frozenset
    agents: tuple
    #: Pairs of a node and its type, unless that is 0.
    types: frozenset = frozenset()


class Run(NamedTuple):
    """A stage's own part of a run."""

    start: World
    final: World
    actions: tuple
    visited: frozenset


class Broken(Exception):
    pass


class TooManyRuns(Exception):
    pass


def plus(node, name):
    return tuple(a + b for a, b in zip(node, D.get(name, (0, 0, 0)), strict=True))


def shapes(size, planar):
    """Every connected shape, with its least tile at the origin."""
    found = {frozenset([(0, 0, 0)])}
    names = [name for name in D if not (planar and D[name][2])]
    for _ in range(size - 1):
        grown = {s | {plus(node, name)} for s in found for node in s for name in names} - found
        found = {
            frozenset(tuple(a - b for a, b in zip(node, min(s), strict=True)) for node in s)
            for s in grown
        }
    return sorted(found, key=sorted)


def look(world, number, targets, objects):
    me = world.agents[number]
    around = {name: plus(me.node, name) for name in [*D, "here"]}
    others = {
        name: (other.carrying, other.state)
        for name in D
        for other in world.agents
        if other.node == around[name]
    }
    tiles, marked, pebbles = (
        frozenset(name for name in around if around[name] in nodes)
        for nodes in (world.tiles, targets, world.pebbles)
    )
    types = sorted((name, t) for name in around for node, t in world.types if node == around[name])
    solid = sorted(name for name in around if around[name] in objects)
    return Sight(tiles, marked, pebbles, others, me.carrying, me.held, (*types,), (*solid,))


def require(condition, kind="illegal"):
    if not condition:
        raise Broken(kind)


def act(world, number, action, planar, most_pebbles, type_count, objects):
    tiles, pebbles, agents = world.tiles, world.pebbles, list(world.agents)
    me, (verb, _, way) = agents[number], action.rpartition(" ")
    here, types = {me.node}, dict(world.types)
    if way in D:
        require(not (planar and D[way][2]))
        there = plus(me.node, way)
        other = next((n for n, agent in enumerate(agents) if agent.node == there), None)
        require((other is None) == (verb == "") and there not in objects)
        if verb == "give":
            require(me.carrying and not agents[other].carrying)
            agents[other] = agents[other]._replace(carrying=True, load_type=me.load_type)
            me = me._replace(carrying=False, load_type=0)
        else:
            if verb == "swap":
                agents[other] = agents[other]._replace(node=me.node)
            me = me._replace(node=there)
    elif action == "place":
        require(me.carrying and not here <= tiles)
        types[me.node] = me.load_type
        tiles, me = tiles | here, me._replace(carrying=False, load_type=0)
    elif action == "pickup":
        require(not me.carrying and here <= tiles and not here <= pebbles)
        tiles, me = tiles - here, me._replace(carrying=True, load_type=types.pop(me.node, 0))
    elif verb == "type":
        require(int(way) < type_count and here <= tiles)
        types[me.node] = int(way)
    elif action == "drop":
        require(me.held and here <= tiles and not here <= pebbles)
        pebbles, me = pebbles | here, me._replace(held=me.held - 1)
    elif action == "take":
        require(me.held < most_pebbles and here <= pebbles)
        pebbles, me = pebbles - here, me._replace(held=me.held + 1)
    agents[number] = me

    solid = tiles | {agent.node for agent in agents if agent.carrying}
    require(connected(solid))
    for agent in agents:
        require(agent.node in tiles or any(plus(agent.node, name) in solid for name in D))
    return World(tiles, pebbles, tuple(agents), frozenset(p for p in types.items() if p[1]))


class Judge:
    def __init__(self, stages, planar, carrying, pebbles, targets, types, objects, most=4000):
        self.stages, self.planar, self.carrying, self.pebbles = stages, planar, carrying, pebbles
        self.targets, self.types, self.objects, self.left = targets, types, objects, most
        #: The earliest step of each kind of fault.
        self.faults = {}

    def shape(self, tiles, count):
        if self.stages[0].requires and not self.stages[0].requires(tiles):
            return
        for nodes in permutations(sorted(tiles), count):
            agents = tuple(Agent(node, self.carrying, self.pebbles) for node in nodes)
            self._follow([World(tiles, frozenset(), agents)], [], {0: 0}, ())

    def _note(self, kind, step):
        self.faults[kind] = min(step, self.faults.get(kind, step))

    def _run(self, stage, worlds, turns, begun, endings):
        """`endings` are the stage and the action of each handover so far."""
        worlds, actions = worlds[begun[stage] :], [action for _, action in turns[begun[stage] :]]
        if stage < len(self.stages) - 1:
            actions = [action for action in actions if action not in ENDS]
            actions += [action for number, action in endings if number == stage]
        visited = frozenset(agent.node for world in worlds for agent in world.agents)
        return Run(worlds[0], worlds[-1], tuple(actions), visited)

    def _finish(self, stage, worlds, *past):
        checks = self.stages[stage]
        require(not checks.goal or checks.goal(worlds[-1].tiles), "goal")
        require(not checks.run_goal or checks.run_goal(self._run(stage, worlds, *past)), "goal")

    def _follow(self, worlds, turns, begun, endings):
        self.left -= 1
        if self.left < 0 or len(turns) > 150:
            raise TooManyRuns
        now, last = worlds[-1], len(self.stages) - 1
        awake = {number for number, agent in enumerate(now.agents) if agent.state is not None}
        stages = [agent.stage for agent in now.agents]
        try:
            for stage in self.stages[min(stages) : max(stages) + 1]:
                require(not stage.invariant or stage.invariant(now), "invariant")
            until = self.stages[last].until
            if not awake or (until and min(stages) == last and until(now)):
                return self._finish(last, worlds, turns, begun, endings)
        except Broken as broken:
            return self._note(str(broken), len(turns))

        before = [step for step, world in enumerate(worlds[:-1]) if self._repeats(world, now)]
        if before:
            acted = {number for number, _ in turns[before[0] :]}
            if awake <= acted:
                return self._note("endless", len(turns))
            if acted == {number for number, _ in turns[before[0] : before[-1]]}:
                return None  # The same unfair round once more.
        for number in awake:
            try:
                self._follow(*self._turn(number, worlds, turns, begun, endings))
            except Broken as broken:
                self._note(str(broken), len(turns) + 1)

    def _repeats(self, one, other):
        def seen(world):
            origin = world.agents[0].node
            if self.targets or self.stages[-1].until:
                origin = (0, 0, 0)

            def moved(node):
                return tuple(a - b for a, b in zip(node, origin, strict=True))

            agents = [agent._replace(node=moved(agent.node)) for agent in world.agents]
            types = {(moved(node), number) for node, number in world.types}
            return {*map(moved, world.tiles)}, {*map(moved, world.pebbles)}, agents, types

        return one.agents[0][1:] == other.agents[0][1:] and seen(one) == seen(other)

    def _turn(self, number, worlds, turns, begun, endings):
        now = worlds[-1]
        sight, stage = look(now, number, self.targets, self.objects), now.agents[number].stage
        others = [agent.stage for n, agent in enumerate(now.agents) if n != number]
        action, state = self.stages[stage].rule(now.agents[number].state, sight)
        while action in ENDS and stage < len(self.stages) - 1:
            endings = (*endings, (stage, action))
            if all(other > stage for other in others):
                self._finish(stage, worlds, turns, begun, endings)
            stage += 1
            if stage not in begun:
                begun, checks = begun | {stage: len(turns)}, self.stages[stage]
                require(not checks.requires or checks.requires(now.tiles), "requires")
                require(not checks.invariant or checks.invariant(now), "invariant")
            action, state = self.stages[stage].rule(0, sight)

        after = act(now, number, action, self.planar, self.pebbles, self.types, self.objects)
        agents = list(after.agents)
        agents[number] = agents[number]._replace(
            stage=stage, state=None if action in ENDS else state
        )
        after = after._replace(agents=tuple(agents))
        return [*worlds, after], [*turns, (number, action)], begun, endings
