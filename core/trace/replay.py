"""Replays a trace into occupancy intervals, or *stays*: what lies on which node, and when."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..lattice import ACTIONS, PICKUP, PLACE, WAIT, Array, as_node, as_nodes, retype
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array
from ..shapes.kinds import KINDS, THINGS, TYPES, Kind
from ..utils.errors import InputError
from .trajectories import Meetings, impossible, packed

_MOVES_A_TILE = np.array([a is PLACE or a is PICKUP or a.is_give for a in ACTIONS])
_NOTHING = -1


class Stays(NamedTuple):
    """Every stay of a tile on a node: it stands there after step t if since <= t < until."""

    tile: Array
    node: Array
    since: Array
    until: Array

    def during(self, step: int) -> Array:
        """The indices of the stays that hold after `step` steps."""
        return np.flatnonzero((self.since <= step) & (step < self.until))


class StayTable(NamedTuple):
    """The stays of everything: those of the tiles first, and then kind by kind."""

    #: 0 for a tile, and else one more than the kind's place in `KINDS`.
    kind: Array
    #: A tile's own number, and for a type the row of its tile's stay. For another thing, one that
    #: no two of its kind have at once. Type 0 has no stays.
    number: Array
    node: Array
    since: Array
    until: Array

    @classmethod
    def joined(cls, tiles: Stays, things: dict[Kind, Stays]) -> "StayTable":
        parts = [tiles, *things.values()]
        codes = np.array([0, *(1 + KINDS.index(kind) for kind in things)], dtype=np.uint16)
        kind = codes.repeat([len(part.tile) for part in parts])
        columns = map(np.concatenate, zip(*parts, strict=True)) if things else tiles
        return cls(kind, *columns)

    def rows_of(self, kind: Kind | None) -> slice:
        """Where the stays of a kind are, or for None those of the tiles."""
        code = 0 if kind is None else 1 + KINDS.index(kind)
        return slice(*np.searchsorted(self.kind, np.array([code, code + 1], np.uint16)).tolist())

    def of(self, kind: Kind | None) -> Stays:
        rows = self.rows_of(kind)
        return Stays(self.number[rows], self.node[rows], self.since[rows], self.until[rows])

    @property
    def kinds(self) -> list[Kind]:
        """The kinds that have a stay."""
        starts = self.kind.searchsorted(np.arange(1, len(KINDS) + 2, dtype=np.uint16))
        return [KINDS[index] for index in np.flatnonzero(np.diff(starts)).tolist()]

    def of_types(self) -> tuple[Stays, Array]:
        """The stays of all types together, and which type each is of."""
        rows = slice(self.rows_of(TYPES[0]).start, self.rows_of(TYPES[-1]).stop)
        stays = Stays(self.number[rows], self.node[rows], self.since[rows], self.until[rows])
        return stays, self.kind[rows] - (1 + KINDS.index(TYPES[0]))


class Events(NamedTuple):
    """The steps that do something on the spot: each one's action and agent, and its node."""

    steps: Array
    codes: Array
    actors: Array
    nodes: Array

    def take(self, rows: Array) -> "Events":
        return Events(*(column[rows] for column in self))


def spot_steps(codes: Array) -> Array:
    """The steps that neither move the agent alone nor wait."""
    return np.flatnonzero((codes >= PLACE.value) & (codes != WAIT.value)) + 1


class Replay:
    """Raises `InputError` for steps that give no configuration. `verify` checks the other rules."""

    def __init__(
        self, start: Configuration, length: int, events: Events, meetings: Meetings
    ) -> None:
        self._start = start
        self._end = length + 1
        tiles = self._follow_tiles(events.take(_MOVES_A_TILE[events.codes]), meetings)
        things = {}
        for kind in THINGS:
            own = np.isin(events.codes, [each.value for each in (kind.put, kind.take) if each])
            if start.nodes_of(kind) or own.any():
                things[kind] = self._follow_things(kind, events.take(own))
        retypes = events.take(events.codes >= retype(0).value)
        #: Each step that gives a tile a type: that tile and its type. Step 0 has the start's.
        self.typings = self._typings(tiles, retypes)
        if len(self.typings.step):
            things |= _type_stays(tiles, self.typings)
        things = {kind: things[kind] for kind in sorted(things, key=KINDS.index)}
        self.stays = StayTable.joined(tiles, things)

    def _follow_tiles(self, events: Events, meetings: Meetings) -> Stays:
        """The start's tiles first, then one stay for each placement."""
        start = self._start
        count = len(start)
        is_give = events.codes > WAIT.value
        takers = meetings.partners[np.isin(meetings.steps, events.steps[is_give])]
        is_placement = events.codes == PLACE.value
        is_pickup = events.codes == PICKUP.value

        handled, sources = self._pass_tiles(events, takers)
        since = np.concatenate([np.zeros(count, dtype=np.int64), events.steps[is_placement]])
        until = np.full(len(since), self._end)
        #: The stay that each pickup ends.
        self.lifted = sources[is_pickup]
        until[self.lifted] = events.steps[is_pickup]
        #: For each placement, the stay that its tile had last; negative if it has had none.
        self.sources = sources[is_placement]

        first_loads = np.where(start.loads, count + np.arange(len(start.agents)), _NOTHING)
        self._first_loads = first_loads.tolist()
        self._hand_steps = np.concatenate([events.steps, events.steps[is_give]])
        self._hand_agents = np.concatenate([events.actors, takers])
        self._hand_tiles = np.concatenate(
            [np.where(is_pickup, handled, _NOTHING), handled[is_give]]
        )
        self._hands: dict[int, tuple[Array, Array]] = {}

        tile = np.concatenate([np.arange(count), handled[is_placement]])
        return Stays(tile, np.concatenate([start.array, events.nodes[is_placement]]), since, until)

    def _pass_tiles(self, events: Events, takers: Array) -> tuple[Array, Array]:
        """For each event, the tile that it handles and the stay which that tile had last."""
        start = self._start
        count = len(start)
        lying = {place: stay for stay, place in enumerate(packed(start.array).tolist())}
        tile_of = list(range(count))
        #: What each agent carries: a tile, and its last stay.
        hands = [(count + a, _NOTHING) if load else None for a, load in enumerate(start.loads)]
        next_taker = iter(takers.tolist()).__next__
        place_code = PLACE.value
        pickup_code = PICKUP.value

        handled: list[tuple[int, int]] = []
        columns = events.codes.tolist(), events.actors.tolist(), packed(events.nodes).tolist()
        for code, agent, place in zip(*columns, strict=True):
            load = hands[agent]
            if code == pickup_code:
                if load or place not in lying:
                    break
                stay = lying.pop(place)
                hands[agent] = load = tile_of[stay], stay
            elif not load:
                break
            elif code == place_code:
                if place in lying:
                    break
                lying[place] = len(tile_of)
                tile_of.append(load[0])
                hands[agent] = None
            else:
                taker = next_taker()
                if hands[taker]:
                    break
                hands[taker] = load
                hands[agent] = None
            handled.append(load)

        if len(handled) < len(events.steps):
            raise _refusal(events, len(handled), hands)
        tiles, sources = np.fromiter(chain.from_iterable(handled), np.int64).reshape(-1, 2).T
        return tiles, sources

    def _follow_things(self, kind: Kind, events: Events) -> Stays:
        nodes = sorted(self._start.nodes_of(kind))
        numbers = list(range(len(nodes)))
        since = [0] * len(nodes)
        until = [self._end] * len(nodes)
        lying = {node: stay for stay, node in enumerate(nodes)} if len(events.steps) else {}
        free: list[int] = []
        columns = events.steps.tolist(), events.codes.tolist(), as_nodes(events.nodes)
        for step, code, node in zip(*columns, strict=True):
            if (ACTIONS[code] is kind.take) != (node in lying):
                raise impossible(step, ACTIONS[code], f" {kind.one} at {node}")
            if node in lying:
                stay = lying.pop(node)
                until[stay] = step
                free.append(numbers[stay])
            else:
                numbers.append(free.pop() if free else len(lying))
                lying[node] = len(nodes)
                nodes.append(node)
                since.append(step)
                until.append(self._end)
        return Stays(np.array(numbers), as_array(nodes), np.array(since), np.array(until))

    def _typings(self, tiles: Stays, retypes: Events) -> "Typings":
        start = self._start
        first = [(len(start) + agent, value) for agent, value in enumerate(start.carried_types)]
        if start.types:
            first += [(tile, start.types[node]) for tile, node in enumerate(as_nodes(start.array))]
        typed, values = np.array([pair for pair in first if pair[1]], np.int64).reshape(-1, 2).T
        stays = _latest(packed(tiles.node), tiles.since, packed(retypes.nodes), retypes.steps)
        for index in np.flatnonzero((stays < 0) | (tiles.until[stays] < retypes.steps))[:1]:
            raise InputError(f"step {retypes.steps[index]} gives a type to an empty node")
        return Typings(
            np.concatenate([np.zeros_like(typed), retypes.steps]),
            np.concatenate([typed, tiles.tile[stays]]),
            np.concatenate([values, retypes.codes - retype(0).value]),
        )

    def carried(self, steps: Array, agent: int) -> Array:
        """The tile that an agent carries after each of `steps`, or -1."""
        if agent not in self._hands:
            rows = np.flatnonzero(self._hand_agents == agent)
            rows = rows[np.argsort(self._hand_steps[rows], kind="stable")]
            tiles = np.append(self._first_loads[agent], self._hand_tiles[rows])
            self._hands[agent] = self._hand_steps[rows], tiles
        changes, tiles = self._hands[agent]
        return tiles[np.searchsorted(changes, steps, "right")]


class Typings(NamedTuple):
    """From `step` on, `tile` has the type `value`."""

    step: Array
    tile: Array
    value: Array

    def at(self, tiles: Array, steps: Array) -> Array:
        """The type of each tile after its step."""
        return np.append(self.value, 0)[_latest(self.tile, self.step, tiles, steps)]


def _latest(keys: Array, steps: Array, wanted_keys: Array, wanted_steps: Array) -> Array:
    """For each wanted key and step, the last row with that key up to that step, or -1."""
    if not len(keys) or not len(wanted_keys):
        return np.full(len(wanted_keys), -1)
    ranks = np.unique(np.concatenate([keys, wanted_keys]), return_inverse=True)[1]
    span = max(steps.max(), wanted_steps.max()) + 1
    known = ranks[: len(keys)] * span + steps
    order = np.argsort(known, kind="stable")
    found = np.searchsorted(known[order], ranks[len(keys) :] * span + wanted_steps, "right") - 1
    return np.where((found >= 0) & (keys[order[found]] == wanted_keys), order[found], -1)


def _type_stays(tiles: Stays, typings: Typings) -> dict[Kind, Stays]:
    """A tile's stay is cut wherever it gets a type, and begins with the one that it had."""
    later = typings.step > 0
    retyped = _latest(tiles.tile, tiles.since, typings.tile[later], typings.step[later])
    stay = np.concatenate([np.arange(len(tiles.tile)), retyped])
    since = np.concatenate([tiles.since, typings.step[later]])
    value = np.concatenate([typings.at(tiles.tile, tiles.since), typings.value[later]])

    order = np.lexsort([since, stay])
    until = tiles.until[stay]
    goes_on = stay[order[1:]] == stay[order[:-1]]
    until[order[:-1][goes_on]] = since[order[1:][goes_on]]
    found = {}
    order = np.lexsort([since, value])
    # What comes before the first change of value has type 0.
    for rows in np.split(order, np.flatnonzero(np.diff(value[order], prepend=0)))[1:]:
        number = value[rows[0]]
        found[TYPES[number]] = Stays(stay[rows], tiles.node[stay[rows]], since[rows], until[rows])
    return found


def _refusal(events: Events, index: int, hands: list[tuple[int, int] | None]) -> InputError:
    step = int(events.steps[index])
    action = ACTIONS[events.codes[index]]
    has_tile = hands[events.actors[index]] is not None
    if action is PLACE and has_tile:
        node = as_node(events.nodes[index])
        return InputError(f"step {step} places a tile on the tiled node {node}")
    if action is PICKUP and not has_tile:
        return InputError(f"step {step} picks up from an empty node")
    if action.is_give:
        return impossible(step, action)
    return impossible(step, action, ": the trace does not place and pick up in turn")
