"""The search for an algorithm's worst input: many chains of annealing, on all cores."""

import hashlib
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from ...core import Configuration, InputError
from ...core.checks.search.chain import Chain, Found, Round
from ...core.checks.search.measures import MeasureSource
from ...core.formats.loader import AlgorithmSource
from ...core.simulation.simulator import Simulation
from ..workers.parallel import Workers

#: The best chain is kept cold and the worst hot. See `Round.run` for the unit.
_COLDEST, _HOTTEST = 0.015, 0.25
#: After so many rounds the worst chain begins afresh, and the next worst takes up the best shape.
_SELECTION_EVERY = 4


@dataclass(frozen=True)
class Search:
    algorithm: AlgorithmSource
    measure: MeasureSource
    n: int
    seed: int = 0
    chains: int = 6
    #: It ends at whichever limit comes first. The rounds alone decide what it finds.
    seconds: float = math.inf
    rounds: int | None = None
    #: Where every chain begins, if not on random shapes.
    start: Configuration | None = None


class Standing(NamedTuple):
    """The best input so far, the round that found it, and the rounds and runs made."""

    best: Found | None = None
    found_in: int = 0
    rounds: int = 0
    runs: int = 0

    def __repr__(self) -> str:
        best = self.best and (
            self.best.fault or f"{self.best.score:,} on {len(self.best.shape):,} tiles"
        )
        return f"<Standing after {self.runs:,} runs: {best}>"


class _Task(NamedTuple):
    search: Search
    round: int
    rank: int
    chain: Chain
    deadline: float


def _run_round(task: _Task) -> Chain:
    search = task.search
    words = f"{search.seed} {task.round} {task.rank}".encode()
    seed = int.from_bytes(hashlib.sha256(words).digest()[:8])
    algorithm = search.algorithm.load()
    measure = search.measure.load()
    heat = _COLDEST * (_HOTTEST / _COLDEST) ** (task.rank / max(1, search.chains - 1))
    return Round(algorithm, measure, search.n, seed, task.deadline).run(task.chain, heat)


def standings(search: Search, workers: Workers) -> Iterator[Standing]:
    """One whenever a chain has done a round, so that the caller may stop at any time."""
    deadline = time.time() + search.seconds
    standing = Standing(_judged_start(search))
    chains = [Chain(standing.best)] * search.chains
    yield standing
    for number in count(1):
        if standing.best and (standing.best.fault or time.time() > deadline):
            return
        if number > (search.rounds or math.inf):
            return
        # However short the time, there is to be a result.
        limit = deadline if standing.best or number == 1 else math.inf
        tasks = [_Task(search, number, rank, chain, limit) for rank, chain in enumerate(chains)]
        earlier = standing
        bests = {}
        for task, chain in workers.run(_run_round, tasks):
            chains[task.rank] = chain
            if chain.best and (not earlier.best or chain.best.score > earlier.best.score):
                bests[task.rank] = chain.best
                # By rank, so that a tie does not go to whichever worker was quicker.
                best = max((bests[rank] for rank in sorted(bests)), key=lambda found: found.score)
                standing = standing._replace(best=best, found_in=number)
            standing = standing._replace(rounds=number, runs=standing.runs + chain.runs)
            yield standing
        if not standing.best and number > 1:
            raise InputError(
                f"{search.algorithm.name} refuses every shape tried; give one with --start"
            )
        chains = _selected(chains, standing.best, number)


def _judged_start(search: Search) -> Found | None:
    if search.start is None:
        return None
    algorithm = search.algorithm.load()
    found = Round(algorithm, search.measure.load(), search.n, 0, math.inf).judge(search.start)
    if found is None:
        Simulation(search.start, algorithm)  # Says why it is refused.
    return found


def _selected(chains: list[Chain], best: Found | None, number: int) -> list[Chain]:
    """Best first."""
    chains = sorted(chains, key=lambda chain: -chain.now.score if chain.now else math.inf)
    if number % _SELECTION_EVERY == 0 and len(chains) > 2:
        chains[-2:] = Chain(), Chain(best, usual_loss=chains[0].usual_loss)
        chains.insert(0, chains.pop())
    return chains
