"""Where each agent is after any step, and the rounds that the steps fall into."""

from collections.abc import Iterator
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ..lattice import ACTIONS, IS_FINAL, OFFSETS, WAIT, Action, Array, Node, displacement
from ..utils.errors import InputError

#: An agent's node is remembered at every so many steps, and summed up in between.
_BLOCK = 1 << 14
#: After so many steps, agents are followed one step at a time only where they swap or give.
_FOLLOWED = 1 << 21
_SIDE = 1 << 21
_HAS_DIRECTION = np.array([action.direction is not None for action in ACTIONS])
_MOVES_ITS_AGENT = OFFSETS.any(axis=1)
#: For a swap, the move that it makes the other agent take; for any other action, none.
_PUSHES = np.array(
    [(a.direction.opposite if a.direction and a.is_swap else WAIT).value for a in ACTIONS], np.uint8
)


def packed(nodes: Array) -> Array:
    """A number for each node. Those of one connected shape differ, and they add as nodes do."""
    return nodes @ np.array([_SIDE * _SIDE, _SIDE, 1])


def _unpacked(numbers: Array) -> Array:
    """The inverse of `packed`, for short offsets."""
    rest, z = np.divmod(numbers + _SIDE // 2, _SIDE)
    x, y = np.divmod(rest + _SIDE // 2, _SIDE)
    return np.stack([x, y - _SIDE // 2, z - _SIDE // 2], axis=1)


_PACKED_OFFSETS = packed(OFFSETS)


def impossible(step: int, action: Action, reason: str = "") -> InputError:
    """The error for a step of a trace that gives no configuration."""
    what = f"move {action}" if action.is_move else action
    return InputError(f"step {step} cannot {what}{reason}")


def _meet(codes: Array) -> Array:
    return (codes >= Action.SWAP_UNE.value) & (codes <= Action.GIVE_DE.value)


class Meetings(NamedTuple):
    """The steps that swap or give, and the other agent of each."""

    steps: Array
    partners: Array


class Trajectories:
    """Raises `InputError` for steps that give no configuration. `verify` checks the other rules."""

    def __init__(self, agents: tuple[Node, ...], codes: Array, actors: Array) -> None:
        self._starts = agents
        self._codes = codes
        self._actors = actors
        self._milestones: dict[int, Array] = {}
        self.meetings = self._find_meetings()

    def _find_meetings(self) -> Meetings:
        """Only this needs the agents followed step by step, and only if there is anyone to meet."""
        places = packed(np.array(self._starts) - self._starts[0]).tolist()
        standing = {place: agent for agent, place in enumerate(places)}
        offsets = _PACKED_OFFSETS.tolist()
        is_alone = len(places) == 1
        steps = []
        partners = []
        for first in range(0, len(self._codes), 1 << 20):
            codes = self._codes[first : first + (1 << 20)]
            if first >= _FOLLOWED and not is_alone and not _meet(codes).any():
                moved = self._distances(codes, self._actors[first : first + len(codes)])
                places = [place + distance for place, distance in zip(places, moved, strict=True)]
                standing = {place: agent for agent, place in enumerate(places)}
                continue
            rows = np.flatnonzero(_meet(codes) if is_alone else _HAS_DIRECTION[codes])
            columns = (rows + first + 1, codes[rows], self._actors[rows + first])
            for step, code, agent in zip(*(column.tolist() for column in columns), strict=True):
                action = ACTIONS[code]
                if action.direction is None:
                    continue
                here = places[agent]
                there = here + offsets[action.direction._value_]
                other = standing.get(there)
                if action.is_move != (other is None):
                    raise impossible(step, action)
                if other is None:
                    del standing[here]
                else:
                    steps.append(step)
                    partners.append(other)
                    if action.is_give:
                        continue
                    places[other] = here
                    standing[here] = other
                places[agent] = there
                standing[there] = agent
        return Meetings(np.array(steps, dtype=np.int64), np.array(partners, dtype=np.int64))

    def _distances(self, codes: Array, actors: Array) -> list[int]:
        """How far these steps take each agent."""
        keys = actors * np.int64(len(ACTIONS)) + codes
        counts = np.bincount(keys, minlength=len(self._starts) * len(ACTIONS))
        return (counts.reshape(-1, len(ACTIONS)) @ _PACKED_OFFSETS).tolist()

    @cached_property
    def _own_moves(self) -> list[tuple[Array, Array]]:
        """For each of several agents: the steps that move it, in order, and their directions."""
        parts: list[list[tuple[Array, Array]]] = [[] for _ in self._starts]
        met, partners = self.meetings
        for first in range(0, len(self._codes) + 1, 1 << 20):
            rows = first + np.flatnonzero(_MOVES_ITS_AGENT[self._codes[first : first + (1 << 20)]])
            pushes = slice(*np.searchsorted(met, (first, first + (1 << 20)), "right"))
            steps = np.append(rows + 1, met[pushes]).astype(np.uint32)
            moves = np.append(self._codes[rows], _PUSHES[self._codes[met[pushes] - 1]])
            agents = np.append(self._actors[rows], partners[pushes].astype(np.uint16))
            order = np.argsort(steps, kind="stable")
            order = order[np.argsort(agents[order], kind="stable")]
            ends = np.cumsum(np.bincount(agents, minlength=len(parts)))[:-1]
            for own, some in zip(parts, np.split(order, ends), strict=True):
                own.append((steps[some], moves[some].astype(np.uint8)))
        return [
            (np.concatenate([s for s, _ in own]), np.concatenate([m for _, m in own]))
            for own in parts
        ]

    def nodes(self, steps: Array, agent: int) -> Array:
        """An agent's node after each of `steps`."""
        moves = self._codes
        if len(self._starts) > 1:  # From here on, only its own moves are counted.
            own, moves = self._own_moves[agent]
            steps = np.searchsorted(own, steps.astype(np.uint32), "right")
        if agent not in self._milestones:
            sums = [displacement(moves[s : s + _BLOCK]) for s in range(0, len(moves), _BLOCK)]
            self._milestones[agent] = np.cumsum([self._starts[agent], *sums], axis=0)

        order = np.argsort(steps, kind="stable")
        blocks, firsts = np.unique(steps[order] // _BLOCK, return_index=True)
        offsets = np.empty(len(steps), dtype=np.int64)
        for block, rows in zip(blocks.tolist(), np.split(order, firsts[1:]), strict=False):
            some = moves[block * _BLOCK : steps[rows[-1]]]
            path = np.zeros(len(some) + 1, dtype=np.int64)
            np.cumsum(_PACKED_OFFSETS.take(some), out=path[1:])
            offsets[rows] = path[steps[rows] - block * _BLOCK]
        return self._milestones[agent][steps // _BLOCK] + _unpacked(offsets)


def round_ends(codes: Array, actors: Array, agents: int) -> Array:
    """A round ends when every agent that has not terminated has acted, or with the run."""
    return np.concatenate([np.zeros(0, np.int64), *rounds_in_parts(codes, actors, agents)])


def rounds_in_parts(codes: Array, actors: Array, agents: int) -> Iterator[Array]:
    """As `round_ends`. Rounds in which each agent acts once are most, and are taken in bulk."""
    awake = set(range(agents))
    done = 0
    while done < len(codes):
        count = min(len(codes) - done, 1 << 18) // max(len(awake), 1) if awake else 0
        part = slice(done, done + count * len(awake))
        is_plain = _are_permutations(actors[part], sorted(awake)) if count else np.zeros(0, bool)
        is_plain[np.flatnonzero(IS_FINAL.take(codes[part])) // max(len(awake), 1)] = False
        count = count if is_plain.all() else int(is_plain.argmin())
        yield done + len(awake) * np.arange(1, count + 1)
        done += count * len(awake)
        if count and is_plain.all():
            continue

        ends = []
        due = set(awake)
        least = done + 20_000
        while done < len(codes) and (done < least or due != awake):
            agent = int(actors[done])
            if IS_FINAL[codes[done]]:
                awake.discard(agent)
            due.discard(agent)
            done += 1
            if not due or done == len(codes):
                due = set(awake)
                ends.append(done)
        yield np.array(ends, dtype=np.int64)


def _are_permutations(actors: Array, agents: list[int]) -> Array:
    rounds = actors.reshape(-1, len(agents))
    if agents[-1] > 15:
        return (np.sort(rounds, axis=1) == agents).all(axis=1)
    seen = reduce(np.bitwise_or, np.left_shift(np.uint16(1), rounds).T)
    return seen == sum(1 << agent for agent in agents)
