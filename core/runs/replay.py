"""What a trace of several agents implies: each one's way, its tiles, and the rounds."""

from typing import NamedTuple

import numpy as np

from ..ground.errors import InputError
from ..lattice import ACTIONS, PICKUP, PLACE, WAIT, Action, Array, Node, as_nodes, neighbour
from ..shapes.configuration import Configuration


class Track(NamedTuple):
    """A value that changes at certain steps. The first of them is 0."""

    steps: Array
    values: Array

    def at(self, steps: Array | int) -> Array:
        return self.values[np.searchsorted(self.steps, steps, "right") - 1]


def _track(changes: list[tuple[int, object]]) -> Track:
    steps, values = zip(*changes, strict=True)
    return Track(np.array(steps, dtype=np.int64), np.array(values, dtype=np.int64))


class Tracks:
    """Raises `InputError` for steps that give no configuration. `verify` checks the other rules."""

    def __init__(self, start: Configuration, codes: Array, actors: Array) -> None:
        count, tiles = len(start.agents), as_nodes(start.array)
        self._places = list(start.agents)
        self._standing = {node: agent for agent, node in enumerate(start.agents)}
        self._hands = [len(tiles) + a if start.loads[a] else -1 for a in range(count)]
        self._ways: list[list[tuple[int, object]]] = [[(0, node)] for node in start.agents]
        self._holds: list[list[tuple[int, object]]] = [[(0, tile)] for tile in self._hands]
        self._lying = {node: stay for stay, node in enumerate(tiles)}
        self._end = len(codes) + 1
        self._source_of: dict[int, int] = {}
        #: A tile, a node, since and until, as in `Stays`.
        self.stays: list[list] = [[tile, node, 0, self._end] for tile, node in enumerate(tiles)]
        #: The stay that each shift ends, and the one that it begins.
        self.shifts: list[tuple[int, int]] = []
        self.round_ends = self._replay(codes, actors)
        #: For each agent: its node, and the tile that it carries or -1.
        self.nodes, self.tiles = list(map(_track, self._ways)), list(map(_track, self._holds))
        del self._ways, self._holds

    def _replay(self, codes: Array, actors: Array) -> Array:
        awake = set(range(len(self._places)))
        due, ends = set(awake), []
        for step, (code, agent) in enumerate(zip(codes.data, actors.tolist(), strict=True), 1):
            if agent not in awake:
                raise InputError(f"step {step} is that of an agent that has terminated, or of none")
            action = ACTIONS[code]
            if action.is_final:
                awake.remove(agent)
            elif action is not WAIT:
                self._act(step, agent, action)
            due.discard(agent)
            if not due or step == len(codes):
                due = set(awake)
                ends.append(step)
        return np.array(ends, dtype=np.int64)

    def _act(self, step: int, agent: int, action: Action) -> None:
        node, tile, direction = self._places[agent], self._hands[agent], action.direction
        if direction:
            there = neighbour(node, direction)
            other = self._standing.get(there)
            _require(action.is_move == (other is None), step, action)
            if other is not None and action.is_give:
                _require(tile >= 0 > self._hands[other], step, action)
                self._hand(step, agent, -1)
                self._hand(step, other, tile)
                return
            del self._standing[node]
            self._put(step, agent, there)
            if other is not None:
                self._put(step, other, node)
        elif action is PLACE:
            _require(tile >= 0 and node not in self._lying, step, action)
            self._lying[node] = len(self.stays)
            if tile in self._source_of:
                self.shifts.append((self._source_of[tile], len(self.stays)))
            self.stays.append([tile, node, step, self._end])
            self._hand(step, agent, -1)
        elif action is PICKUP:
            _require(tile < 0 and node in self._lying, step, action)
            stay = self._lying.pop(node)
            tile, self.stays[stay][3] = self.stays[stay][0], step
            self._source_of[tile] = stay
            self._hand(step, agent, tile)

    def _put(self, step: int, agent: int, node: Node) -> None:
        self._places[agent], self._standing[node] = node, agent
        self._ways[agent].append((step, node))

    def _hand(self, step: int, agent: int, tile: int) -> None:
        self._hands[agent] = tile
        self._holds[agent].append((step, tile))


def _require(is_possible: bool, step: int, action: Action) -> None:
    if not is_possible:
        raise InputError(f"step {step} cannot {'move ' if action.is_move else ''}{action}")
