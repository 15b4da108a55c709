"""The model for several agents, as a function from one scene to the next.

For one agent these are the rules of `World`, which is built for speed instead.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..automata.view import AGENTS_AT, HERE, LOADS_AT, PEBBLES_AT, SHOWN_AT, TARGETS_AT
from ..lattice import DIRECTIONS, DROP, PICKUP, PLACE, TAKE, Action, Node
from ..shapes.configuration import Configuration
from ..shapes.variant import Variant
from .rules import (
    BrokenRule,
    check_hands,
    check_pebble,
    check_plane,
    doing,
    last_tile,
    local_parts,
    nobody_there,
)


class Scene(NamedTuple):
    """A configuration with nodes as integers. The last three have an item for each agent."""

    tiles: frozenset[int]
    pebbles: frozenset[int]
    places: tuple[int, ...]
    loads: tuple[bool, ...]
    held: tuple[int, ...]


def replaced(items: tuple, index: int, item: object) -> tuple:
    return (*items[:index], item, *items[index + 1 :])


class Rules:
    def __init__(self, start: Configuration, variant: Variant) -> None:
        self._start, self._variant, self._origin = start, variant, min(start.tiles)
        # Small integers are quicker, but targets may lie anywhere.
        self._side = 1 << 43 if variant.targets else 1 << 22
        self._targets = self._numbers(start.targets if variant.targets else ())
        self._deltas = [self._step(direction.offset) for direction in DIRECTIONS]
        self._direction_of = {delta: code for code, delta in enumerate(self._deltas)}
        self._seen = [(0, HERE), *((delta, 1 << code) for code, delta in enumerate(self._deltas))]

    def _step(self, offset: Node) -> int:
        return (offset[0] * self._side + offset[1]) * self._side + offset[2]

    def _number(self, node: Node) -> int:
        return self._step(node) - self._step(self._origin)

    def _numbers(self, nodes: Iterable[Node]) -> frozenset[int]:
        return frozenset(map(self._number, nodes))

    def node(self, number: int) -> Node:
        half, (x0, y0, z0) = self._side // 2, self._origin
        rest, z = divmod(number + half, self._side)
        x, y = divmod(rest + half, self._side)
        return x0 + x, y0 + y - half, z0 + z - half

    def scene(self, start: Configuration) -> Scene:
        count, variant = len(start.agents), self._variant
        return Scene(
            self._numbers(start.tiles),
            self._numbers(start.pebbles),
            tuple(map(self._number, start.agents)),
            (variant.carrying,) * count,
            (variant.pebbles,) * count,
        )

    def configuration(self, scene: Scene, like: Configuration | None = None) -> Configuration:
        """`like` is one with the same tiles, which need not be worked out again."""
        shape = like or self._start.but(tiles=frozenset(map(self.node, scene.tiles)))
        agents, pebbles = tuple(map(self.node, scene.places)), map(self.node, scene.pebbles)
        shape = shape.but(agent=agents[0], agents=agents, pebbles=frozenset(pebbles))
        return shape.with_loads(scene.loads)

    def surroundings(self, scene: Scene) -> Scene:
        """The scene wherever it lies."""
        shift = min(scene.places)
        if not shift:
            return scene
        tiles, pebbles = (frozenset([node - shift for node in part]) for part in scene[:2])
        places = tuple([place - shift for place in scene.places])
        return Scene(tiles, pebbles, places, scene.loads, scene.held)

    def _around(self, nodes: frozenset[int] | set[int], place: int) -> int:
        bits = 0
        for delta, bit in self._seen:
            if place + delta in nodes:
                bits |= bit
        return bits

    def look(self, scene: Scene, agent: int, shown: Sequence[int]) -> int:
        """An agent's view. `shown` has the number of the value that each agent shows."""
        place = scene.places[agent]
        bits = self._around(scene.tiles, place)
        if self._targets:
            bits |= self._around(self._targets, place) << TARGETS_AT
        if scene.pebbles:
            bits |= self._around(scene.pebbles, place) << PEBBLES_AT
        for other, there in enumerate(scene.places):
            code = self._direction_of.get(there - place)
            if code is not None:
                bits |= (1 << AGENTS_AT | scene.loads[other] << LOADS_AT) << code
                bits |= shown[other] << SHOWN_AT + 8 * code
        return bits

    def apply(self, scene: Scene, agent: int, action: Action) -> Scene:
        """The scene after an agent's action. Raises `BrokenRule` if the model forbids it."""
        tiles, pebbles, places, loads, held = scene
        place, direction = places[agent], action.direction
        if direction:
            check_plane(action, self._variant.planar)
            after = self._towards(scene, agent, action, place + self._deltas[direction._value_])
            self._require_whole(scene, after, agent, action)
            return after
        bits = HERE * (place in tiles) | (HERE << PEBBLES_AT) * (place in pebbles)
        if action is PLACE or action is PICKUP:
            check_hands(action, loads[agent], bits)
            if action is PICKUP and len(tiles) == len(places) == 1:
                raise last_tile()
            # The tile stays on its node, so nothing can come apart yet.
            return Scene(
                tiles ^ {place}, pebbles, places, replaced(loads, agent, action is PICKUP), held
            )
        if action is DROP or action is TAKE:
            check_pebble(action, bits, held[agent], self._variant.pebbles)
            count = held[agent] + (1 if action is TAKE else -1)
            return Scene(tiles, pebbles ^ {place}, places, loads, replaced(held, agent, count))
        return scene

    def _towards(self, scene: Scene, agent: int, action: Action, there: int) -> Scene:
        tiles, pebbles, places, loads, held = scene
        other = places.index(there) if there in places else None
        if action.is_move:
            if other is not None:
                raise BrokenRule("collision", f"moving {action} runs into agent {other}")
            return Scene(tiles, pebbles, replaced(places, agent, there), loads, held)
        if other is None:
            raise nobody_there(action)
        if action.is_swap:
            return scene._replace(
                places=replaced(replaced(places, other, places[agent]), agent, there)
            )
        if loads[other] or not loads[agent]:
            reason = f"agent {other} carries a tile" if loads[agent] else "the agent has no tile"
            raise BrokenRule("give", f"cannot {action}: {reason}")
        return scene._replace(loads=replaced(replaced(loads, agent, False), other, True))

    def _require_whole(self, before: Scene, after: Scene, agent: int, action: Action) -> None:
        tiles, old = after.tiles, before.places[agent]
        if old in tiles and after.places[agent] in tiles and action.is_move:
            return
        loose, was_loose = _loose(after), _loose(before)
        solid = _Solid(tiles, loose)
        gone = was_loose - loose
        for other, place in enumerate(after.places):
            if (gone or other == agent) and not any(place + d in solid for d in self._deltas):
                if place in tiles:
                    continue
                if other == agent:
                    raise BrokenRule(
                        "drift", f"{doing(action)} takes the agent away from all tiles"
                    )
                raise BrokenRule(
                    "drift", f"{doing(action)} leaves agent {other} away from all tiles"
                )
        # Whatever is new lies next to the node that a carried tile has left.
        if any(not self._is_joined_around(solid, node) for node in gone):
            tile = " with the tile" if action.is_move else ""
            raise BrokenRule("connectivity", f"{doing(action)}{tile} disconnects the shape")

    def _is_joined_around(self, solid: "_Solid", node: int) -> bool:
        bits = sum(1 << code for code, delta in enumerate(self._deltas) if node + delta in solid)
        first, *others = [node + self._deltas[code] for code in local_parts(bits)]
        missing, queue, seen = set(others), [first], {first}
        for tile in queue:
            if not missing:
                break
            new = [tile + d for d in self._deltas if tile + d in solid and tile + d not in seen]
            seen.update(new)
            queue += new
            missing.difference_update(new)
        return not missing


def _loose(scene: Scene) -> set[int]:
    """The empty nodes on which a tile is carried."""
    carried = zip(scene.places, scene.loads, strict=True)
    return {place for place, load in carried if load and place not in scene.tiles}


class _Solid(NamedTuple):
    """Placed and carried tiles, without copying the placed ones."""

    tiles: frozenset[int]
    loose: set[int]

    def __contains__(self, node: object) -> bool:
        return node in self.tiles or node in self.loose
