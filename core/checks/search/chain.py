"""One chain of simulated annealing, taken a round at a time."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ...automata.algorithm import Algorithm
from ...generators import FAMILIES, families_for, generate
from ...generators.random import Stream
from ...shapes.configuration import Configuration
from ...simulation.simulator import ModelViolation, simulate
from ...trace.trace import Fault
from ...utils import jit
from ...utils.errors import InputError, warnings_to
from .measures import Measure, score
from .mutations import Changer, Tree

#: A round is so many steps, so that it is the same on every machine. A run counts a little more.
_ROUND, _EACH_RUN, _EACH_TILE = 25_000_000, 40_000, 400
_FEWEST_RUNS = 4
_FIRST_TRIES = 60


class Found(NamedTuple):
    score: float
    shape: Configuration
    #: An input on which the algorithm fails is the worst there is.
    fault: Fault | None = None


class Chain(NamedTuple):
    #: None for a chain that is to begin afresh.
    now: Found | None = None
    #: The best of the last round, and how many runs that took.
    best: Found | None = None
    runs: int = 0
    #: The logarithm of how much a change for the worse usually loses. It sets the temperature.
    usual_loss: float | None = None


class _TimeUp(Exception):
    pass


class Round:
    def __init__(
        self, algorithm: Algorithm, measure: Measure, n: int, seed: int, deadline: float
    ) -> None:
        self._algorithm = algorithm
        self._measure = measure
        self._n = n
        self._deadline = deadline
        self._stream = Stream(seed)
        self._changer = Changer(self._stream, algorithm.variant.planar)
        self._best: Found | None = None
        self._runs = self._work = 0

    def run(self, chain: Chain, heat: float) -> Chain:
        """A loss of `heat` times the usual one is accepted with the chance 1/e."""
        with suppress(_TimeUp):
            chain = self._annealed(chain, heat) if chain.now else Chain(self._beginning())
        return chain._replace(best=self._best, runs=self._runs)

    def judge(self, shape: Configuration) -> Found | None:
        """None for a shape that the algorithm refuses."""
        self._check_time()
        overhead = _EACH_RUN + _EACH_TILE * self._n
        self._work += overhead
        jit.account(overhead // 20)
        try:
            with warnings_to(lambda text: None):  # They are about a shape that nobody chose.
                trace = simulate(shape, self._algorithm, progress=self._check_time)
        except ModelViolation as error:
            found = Found(math.inf, shape, error.fault)
            self._work = _ROUND
        except InputError:
            return None
        else:
            found = Found(score(self._measure, trace), shape)
            self._work += len(trace)
        self._runs += 1
        if self._best is None or found.score > self._best.score:
            self._best = found
        return found

    def _check_time(self, steps: int = 0) -> None:
        if time.time() > self._deadline:
            raise _TimeUp

    def _is_over(self) -> bool:
        has_failed = self._best is not None and self._best.fault is not None
        return self._work >= _ROUND and (self._runs >= _FEWEST_RUNS or has_failed or not self._runs)

    def _beginning(self) -> Found | None:
        for shape in self._first_shapes():
            self.judge(shape)
            if self._is_over():
                break
        return self._best

    def _first_shapes(self) -> Iterator[Configuration]:
        variant = self._algorithm.variant
        stream = self._stream
        families = [name for name in families_for(variant) if self._n <= FAMILIES[name].limit]
        first = stream.below(len(families))
        for number in range(_FIRST_TRIES):
            if number % 3 and not variant.targets:
                yield self._changer.arms(self._n)
                continue
            family = families[(first + number // 3) % len(families)]
            shape = generate(family, self._n, stream.below(1 << 40))
            if len(shape) > self._n:
                shape = Configuration(Tree(shape, stream).nodes[: self._n])
            yield shape

    def _annealed(self, chain: Chain, heat: float) -> Chain:
        assert chain.now
        now = chain.now
        usual = chain.usual_loss
        tree = None
        for _ in range(_ROUND // _EACH_RUN):
            if tree is None or self._stream.below(8) == 0:
                tree = Tree(now.shape, self._stream)
            found = self.judge(self._changer.changed(now.shape, tree))
            if found and math.isfinite(found.score) and found.score < now.score:
                loss = math.log(now.score - found.score)
                usual = loss if usual is None else usual + (loss - usual) / 50
            luck = -math.log((1 + self._stream.below(1 << 30)) / (1 << 30))
            if found and found.score >= now.score - luck * heat * math.exp(usual or 0):
                now = found
                tree = None
            if self._is_over():
                break
        return Chain(now, usual_loss=usual)
