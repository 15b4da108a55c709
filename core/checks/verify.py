"""Checks of an algorithm against many shapes."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice, permutations
from math import comb, perm
from typing import NamedTuple

from ..automata.accepted_families import refusal
from ..automata.algorithm import Algorithm
from ..generators import FAMILIES, families_for, generate
from ..lattice import Node, neighbours
from ..shapes.configuration import Configuration
from ..shapes.enumeration import Stem, connected_shapes, stems
from ..shapes.graph import is_connected
from ..simulation.simulator import Simulation, StepReport
from ..trace.trace import Fault, Trace
from ..utils import jit
from ..utils.errors import InputError
from ..utils.limits import MAX_TILES
from ..vocabulary import icicle_of, layers
from .replaying import verify_trace as verify_trace
from .schedules import MAX_SITUATIONS, Undecided, Witness, explore_schedules

_RANDOM_FAMILIES = ("sphere", "tree", "blob", "flat")


class Failure(NamedTuple):
    """A start from which an algorithm fails, and its fault."""

    start: Configuration
    fault: Fault
    #: For several agents: the turns that lead to it.
    witness: Witness | None = None

    def trace(self, algorithm: Algorithm) -> Trace:
        if self.fault.rule == "determinism":
            return self._up_to_chance(algorithm)
        if self.witness:
            return self.witness.trace(algorithm)
        simulation = Simulation(self.start, algorithm)
        simulation.finish()
        return simulation.trace()

    def _up_to_chance(self, algorithm: Algorithm) -> Trace:
        """In another run, chance might hide the fault."""
        turns = self.witness.schedule if self.witness else ()
        simulation = Simulation(
            self.start, algorithm, agents=len(self.start.agents), schedule=turns
        )
        simulation.advance(self.fault.step - 1)
        trace = simulation.trace()
        trace.fault = self.fault
        return trace

    @property
    def order(self) -> tuple[object, ...]:
        """Smallest first, and the same whichever worker finds it."""
        size = len(self.start)
        tiles = sorted(self.start.tiles)
        return size, self.is_endless, self.fault.step, tiles, self.start.agents

    @property
    def is_endless(self) -> bool:
        """Any other fault tells more, and so comes first."""
        return self.fault.rule == "endless loop"


class Tally(NamedTuple):
    """What a check has covered, and its smallest failure."""

    shapes: int = 0
    runs: int = 0
    #: Starts that the algorithm's `requires` turned down.
    refused: int = 0
    failure: Failure | None = None
    #: For several agents: the situations reached, and the shapes on which there were too many.
    situations: int = 0
    unfinished: int = 0
    #: The shapes with more runs than a `run_goal` that reads their steps could judge.
    undecided: int = 0

    def plus(self, other: "Tally") -> "Tally":
        failures = [failure for failure in (self.failure, other.failure) if failure]
        return Tally(
            self.shapes + other.shapes,
            self.runs + other.runs,
            self.refused + other.refused,
            min(failures, key=lambda failure: failure.order, default=None),
            self.situations + other.situations,
            self.unfinished + other.unfinished,
            self.undecided + other.undecided,
        )


def check_starts(
    algorithm: Algorithm,
    starts: Iterable[Configuration],
    progress: StepReport | None = None,
    agents: int | None = None,
    seed: int = 0,
) -> Tally:
    """Run from each start; they count as one shape. Several `agents` take turns at random."""
    tally = Tally(shapes=1)
    for start in starts:
        try:
            simulation = Simulation(
                start, algorithm, agents=agents, schedule="random", seed=seed, is_doubting=True
            )
        except InputError:
            tally = tally.plus(Tally(refused=1))
            continue
        simulation.finish(progress)
        if progress:
            progress(simulation.steps)
        tally = tally.plus(Tally(runs=1, failure=_failure(start, simulation)))
    return tally


def _failure(start: Configuration, simulation: Simulation) -> Failure | None:
    fault = simulation.fault
    if fault is None:
        return None
    if fault.agent is None:
        return Failure(start, fault)
    start = start.but(agents=simulation.start.agents)
    turns = [*simulation.trace().actors.tolist(), fault.agent][: fault.step]
    return Failure(
        start, fault, Witness(start, tuple(turns), is_too_long=fault.rule == "step limit")
    )


def check_schedules(
    algorithm: Algorithm,
    agents: int,
    size: int,
    part: int = 0,
    parts: int = 1,
    bound: int = MAX_SITUATIONS,
) -> Tally:
    """As `check_all`, for every choice of tiles that the agents start on, and every schedule."""
    tally = Tally()
    if agents > size:
        return tally
    # Agents do not know their numbers, but these checks can read them.
    sees_agents = any(
        stage.run_goal or stage.invariant or stage.until or stage.requires_start
        for stage in algorithm.stages
    )
    for tiles in connected_shapes(size, part, parts, algorithm.variant.planar):
        if algorithm.variant.targets:
            raise InputError("--exhaustive enumerates targets for one agent only; use --random K")
        if not _takes(algorithm, tiles):
            tally = tally.plus(Tally(1, 0, (perm if sees_agents else comb)(size, agents)))
            continue
        shape = Configuration(tiles)
        choices = (permutations if sees_agents else combinations)(sorted(tiles), agents)
        starts = [shape.but(agent=nodes[0], agents=nodes) for nodes in choices]
        # A longer failure than one already found is of no interest.
        known = tally.failure
        most = known.fault.step if known and not known.is_endless else None
        tally = tally.plus(check_every_schedule(algorithm, starts, bound, most))
    return tally


def check_every_schedule(
    algorithm: Algorithm,
    choices: Sequence[Configuration],
    bound: int = MAX_SITUATIONS,
    most_steps: int | None = None,
) -> Tally:
    """From starts that differ in their agents only; they count as one shape."""
    is_taken = _takes(algorithm, choices[0].tiles)
    starts = [start for start in choices if is_taken and refusal(algorithm, start) is None]
    tally = Tally(1, len(starts), len(choices) - len(starts))
    if not starts:
        return tally

    found = explore_schedules(algorithm, starts, bound, most_steps)
    tally = tally._replace(situations=found.situations)
    if found.witness:
        fault = found.witness.trace(algorithm).fault
        assert fault
        return tally._replace(failure=Failure(found.witness.start, fault, found.witness))
    if isinstance(found, Undecided):
        return tally._replace(undecided=1)
    return tally._replace(unfinished=int(not found.is_complete))


def check_all(algorithm: Algorithm, size: int, part: int = 0, parts: int = 1) -> Tally:
    """Every connected shape of exactly `size` tiles, from every start; or one share of them.

    For a planar algorithm, those of one layer. For one with targets, each shape is the target.
    """
    tally = Tally()
    listing = stems(size, part, parts, algorithm.variant.planar)
    while True:
        # Few at a time in plain Python, so that the engine can take over soon.
        is_compiled = jit.is_ready()
        some = list(islice(listing, 2000 if is_compiled else 10))
        if not some:
            return tally
        share = _sifted(algorithm, size, some) if is_compiled else None
        tally = tally.plus(share or _simulated(algorithm, some))


def _simulated(algorithm: Algorithm, some: list[Stem]) -> Tally:
    tally = Tally()
    for tiles in [(*stem, tip) for stem, tips in some for tip in tips]:
        tally = tally.plus(check_starts(algorithm, _starts(algorithm, tiles)))
    jit.account(1000 * tally.runs)  # To start a run costs as much as so many steps.
    return tally


def _starts(algorithm: Algorithm, nodes: Sequence[Node]) -> Iterable[Configuration]:
    """The shape from each of its tiles, or a few icicles that have it as their target."""
    if not algorithm.variant.targets:
        shape = Configuration(nodes)
        return (shape.but(agent=agent) for agent in nodes)
    targets = frozenset(nodes)
    return (icicle.but(targets=targets) for icicle in _icicles(len(nodes), algorithm))


@lru_cache(maxsize=4)
def _icicles(count: int, algorithm: Algorithm) -> list[Configuration]:
    """Compact, long, and wide. An algorithm that arranges its start gets other numbers too."""
    side = round(count ** (1 / 2 if algorithm.variant.planar else 1 / 3))
    if algorithm.variant.planar:
        forms = [(count, side, count), (count, count, 1), (count, 1, count)]
    elif algorithm.arrange:
        forms = [(count, side, side), (max(count - 1, 1), 1, 1), (count + 2, 2, count)]
    else:
        forms = [(count, side, side), (count, 1, 1), (count, 2, count)]
    return list(dict.fromkeys(Configuration(icicle_of(*form), (0, 0, 0)) for form in forms))


def _sifted(algorithm: Algorithm, size: int, some: list[Stem]) -> Tally | None:
    """As `_simulated`, if the engine can do most of it."""
    from .prefilter import Prefilter

    if not Prefilter.suits(algorithm):
        return None
    shapes = sum(len(tips) for _, tips in some)
    first = algorithm.stages[0]
    if first.requires or first.planar != algorithm.variant.planar:
        some = [(stem, [t for t in tips if _takes(algorithm, (*stem, t))]) for stem, tips in some]
    taken = sum(len(tips) for _, tips in some)
    filters = [Prefilter.of(algorithm, size, stage) for stage in range(len(algorithm.stages))]
    doubtful = dict.fromkeys(start for each in filters for start in each.doubtful(some))
    failure = check_starts(algorithm, doubtful).failure
    return Tally(shapes, taken * size, (shapes - taken) * size, failure)


def _takes(algorithm: Algorithm, tiles: Iterable[Node]) -> bool:
    tiles = frozenset(tiles)
    try:
        algorithm.check_input(tiles)
    except InputError:
        return False
    return not algorithm.stages[0].planar or len(layers(tiles)) == 1


def random_starts(
    count: int, size: int, seed: int, algorithm: Algorithm | None = None
) -> Iterator[Configuration]:
    """Shapes of several families, growing to about `size` tiles.

    The families suit the variant of `algorithm`. Where it refuses a shape, one of another family
    takes its place if it can.
    """
    suitable = families_for(algorithm.variant) if algorithm else list(FAMILIES)
    usual = [family for family in _RANDOM_FAMILIES if family in suitable] or suitable[:1]
    for index in range(count):
        n = -(-size * (index + 1) // count)
        turn = index % len(usual)
        for family in dict.fromkeys([*usual[turn:], *usual, *suitable]):
            if FAMILIES[family].limit < n <= MAX_TILES:
                continue
            start = generate(family, n, seed * 1_000_003 + index)
            if algorithm is None or refusal(algorithm, start) is None:
                break
        yield start


def shrink(
    algorithm: Algorithm, failure: Failure, progress: StepReport | None = None, seed: int = 0
) -> Failure:
    """Remove tiles and move the agent for as long as the same rule is still broken."""
    agents = len(failure.start.agents) if failure.witness else None
    while True:
        for start in _smaller(failure.start):
            found = check_starts(algorithm, [start], progress, agents, seed).failure
            if found and found.fault.rule == failure.fault.rule:
                failure = found
                break
        else:
            return failure


def _smaller(start: Configuration) -> Iterator[Configuration]:
    tiles = sorted(start.tiles)
    length = len(start) // 2
    while length:
        for first in range(0, len(tiles), length):
            rest = tiles[:first] + tiles[first + length :]
            if not is_connected(rest):
                continue
            agents = rest if len(rest) <= 12 else [start.agent if start.agent in rest else None]
            things = start.things_on(frozenset(rest))
            for targets in _fewer_targets(start, frozenset(rest)):
                things["targets"] = targets
                for agent in agents:
                    yield Configuration(rest, agent, **things)
        length //= 2


def _fewer_targets(start: Configuration, tiles: frozenset[Node]) -> Iterator[frozenset[Node]]:
    """Targets for what is left of a shape: first as many fewer as it has lost tiles, then all.

    An algorithm may well require one target for each tile.
    """
    count = len(start.targets) - (len(start) - len(tiles))
    left = start.targets - (start.tiles - tiles)
    # Outwards from the tiled ones, so that the farthest go and the others stay connected.
    nearest = sorted(left & tiles)
    seen = set(nearest)
    for node in nearest:
        new = [other for other in neighbours(node) if other in left and other not in seen]
        seen.update(new)
        nearest.extend(new)
    if count > 0:
        yield frozenset([*nearest, *sorted(left - seen)][:count])
    yield start.targets
