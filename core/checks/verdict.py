"""The statement of what a check has proved, and what it has not, from what its runs met with."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from ..automata.algorithm import Algorithm
from ..automata.parts import parts_of
from ..automata.reachable import explored
from ..shapes.kinds import THINGS
from ..trace.trace import Fault, Trace
from ..utils.errors import counted
from .tally import Tally

#: The count of states gives up after so many, or after so many views and some for each run.
_MOST_STATES, _MOST_VIEWS = 1500, 6000
_NO_GOAL = "The algorithm has no goal, so the final shape was not checked."


class Part(NamedTuple):
    """Some of a check: all shapes of a size, the user's own starts, or random ones up to a size."""

    kind: Literal["every", "own", "random"]
    size: int
    tally: Tally
    seed: int = 0


class Verdict(NamedTuple):
    """Sentences that could stand in a paper."""

    proved: list[str]
    not_checked: list[str]


def verdict_on(algorithm: Algorithm, parts: Sequence[Part]) -> Verdict:
    """A check that has failed or was cut short proves nothing."""
    total = total_of(parts)
    if total.failure or total.unfinished or total.undecided:
        ending = "ended at a failure" if total.failure else "was cut short"
        return Verdict([], [f"The check of {algorithm.name} {ending}, so nothing is proved."])
    statement = _Statement(algorithm, [part for part in parts if part.tally.shapes])
    return Verdict(list(statement.proved()), list(statement.not_checked()))


def verdict_on_trace(trace: Trace, algorithm: Algorithm | None, fault: Fault | None) -> Verdict:
    """For the replay of one run."""
    if fault:
        return Verdict([], ["The replay ended at a failure, so nothing is proved."])
    proved = [f"All {counted(len(trace), 'step')} of this run keep the rules of the model."]
    not_checked = ["No other start or schedule was checked."]
    if algorithm is None:
        not_checked.append("Without its algorithm, the phases and the goal were not checked.")
    elif algorithm.goal or algorithm.run_goal:
        proved.append(f"They are steps of {algorithm.name}, and reach its goal.")
    else:
        proved.append(f"They are steps of {algorithm.name}.")
        not_checked.append(_NO_GOAL)
    return Verdict(proved, not_checked)


def total_of(parts: Sequence[Part]) -> Tally:
    """All that they have covered."""
    total = Tally()
    for part in parts:
        total = total.plus(part.tally)
    return total


def _listed(words: Sequence[Any], last: str = "and") -> str:
    *others, final = map(str, words)
    return f"{', '.join(others)} {last} {final}" if others else final


def _agent_counts(tally: Tally) -> list[int]:
    return sorted(int(word.split()[1]) for word in tally.seen if word.startswith("agents "))


def _agents(tally: Tally) -> str:
    counts = _agent_counts(tally)
    return "one agent" if counts in ([], [1]) else f"{_listed(counts, 'or')} agents"


def _name(check: Any) -> str:
    name = getattr(check, "__name__", "")
    return f" {name}" if name.isidentifier() else ""


class _Statement:
    def __init__(self, algorithm: Algorithm, parts: Sequence[Part]) -> None:
        self._algorithm = algorithm
        self._parts = parts
        self._every = [part for part in parts if part.kind == "every"]
        self._total = total_of(parts)
        self._seen = self._total.seen
        self._is_team = max(_agent_counts(self._total), default=1) > 1
        views = _MOST_VIEWS + min(5 * self._total.runs, 100 * _MOST_VIEWS)
        self._states, self._counter = _finiteness(algorithm, views)
        named = (part for part in parts_of(algorithm) if isinstance(part, Algorithm))
        self._procedures = [each for each in named if each not in algorithm.stages]

    def proved(self) -> Iterator[str]:
        if self._every:
            yield from self._every_start()
        for kind, size, tally, seed in self._parts:
            runs = f"{self._algorithm.name} was run with {_agents(tally)} from"
            if kind == "own":
                starts = counted(tally.runs, "given start")
                yield f"{runs} {starts} of up to {counted(size, 'tile')}."
            elif kind == "random" and tally.runs:
                shapes = f"{counted(tally.runs, 'random shape')} of up to about {size} tiles"
                yield f"{runs} {shapes} (seed {seed}), once each; that is a test, and no proof."
        yield from self._schedules()
        yield from self._properties()
        if (worst := self._total.worst) and "no worst case" not in self._seen:
            length = counted(worst.rounds, "round" if self._is_team else "step")
            tiles = counted(len(worst.witness.start), "tile")
            yield f"The longest of the runs that were all explored takes {length}, on {tiles}."
        states = self._states
        if states and not self._is_team:
            yield f"The agent is a finite automaton: all views lead to {counted(states, 'state')}."

    def _every_start(self) -> Iterator[str]:
        algorithm = self._algorithm
        variant = algorithm.variant
        tally = total_of(self._every)
        low, high = self._every[0].size, self._every[-1].size
        sizes = counted(high, "tile") if low == high else f"{low} to {high} tiles"
        every = f"every connected shape of {sizes}{' in one layer' * variant.planar}"
        is_team = max(_agent_counts(tally), default=1) > 1
        where = "on every choice of tiles" if is_team else "on each of its tiles"
        noun = "shape"
        if variant.targets and is_team:
            every, noun = f"{every} with every connected target of its size", "pair"
        elif variant.targets:
            every, noun = f"up to three icicles with {every} as the target", "target"
            where = "at the corner"
        counts = f"{counted(tally.shapes, noun)}, {counted(tally.runs, 'start')}"
        yield (
            f"{algorithm.name} was checked on {every}, up to translation, "
            f"with {_agents(tally)} {where} ({counts})."
        )
        if any(stage.arrange for stage in algorithm.stages):
            yield "Each start is as the algorithm arranges it, and equal ones may count once."
        if tally.refused:
            yield f"That leaves out {counted(tally.refused, 'start')} that it refuses as input."

    def _schedules(self) -> Iterator[str]:
        searched = total_of([part for part in self._parts if "every schedule" in part.tally.seen])
        situations = counted(searched.situations, "situation")
        but = ", but for the random shapes," * any(part.kind == "random" for part in self._parts)
        if self._is_team and searched.situations:
            yield (
                f"Every schedule was explored{but} with one agent's step at a time ({situations}). "
                "Termination assumes that the schedule is fair: every agent that has not "
                "terminated keeps having turns."
            )
        if "choice" in searched.seen:
            yield f"Every option of every open choice was tried{but.rstrip(',')}."

    def _properties(self) -> Iterator[str]:
        algorithm = self._algorithm
        end = "terminates or is stopped by its `until`" if algorithm.until else "terminates"
        yield f"Every one of these runs keeps the rules of the model, and {end}."
        for stage in algorithm.stages:
            of = f" of {stage.name}" if algorithm.after else ""
            for goal in filter(None, (stage.goal, stage.run_goal)):
                yield f"At the end{of}, the goal{_name(goal)} holds."
            if stage.invariant:
                is_lazy = stage.check_every == "change" and not self._is_team
                when = "change of the tiles" if is_lazy else "step"
                yield f"The invariant{_name(stage.invariant)}{of} holds after every {when}."
        for name in sorted(
            w.removeprefix("returned ") for w in self._seen if w.startswith("returned ")
        ):
            who = "the last agent in it" if self._is_team else "the agent"
            yield f"The goal of the procedure {name} holds whenever {who} returns."
        for name in sorted(
            w.removeprefix("compared ") for w in self._seen if w.startswith("compared ")
        ):
            yield f"The potential {name} never rises."

    def not_checked(self) -> Iterator[str]:
        yield from self._other_starts()
        yield from self._other_runs()
        yield from self._other_properties()
        states, counter = self._states, self._counter
        if counter:
            yield f"It may be no finite automaton: {counter}, as a counter that grows with n would."
        elif not states or self._is_team:
            yield "It was not shown that an agent has finitely many states, whatever the size."

    def _other_starts(self) -> Iterator[str]:
        algorithm = self._algorithm
        variant = algorithm.variant
        if self._every:
            largest = counted(self._every[-1].size, "tile")
            samples = len(self._every) < len(self._parts)
            yield f"Shapes of more than {largest} were not checked{', but for samples' * samples}."
        else:
            yield "No size was checked exhaustively, so nothing is proved of any other start."
        if empty := [part.size for part in self._every if not part.tally.runs]:
            yield f"No shape of {_listed(empty, 'or')} tiles was run, since all are refused."
        if variant.targets and self._every and not self._is_team:
            yield "Each target was tried from only three starts at most, all of them icicles."
        elif variant.targets and self._every:
            yield "Targets of another size than the shape's were not tried."
        if variant.targets and self._every and not algorithm.arrange:
            places = "two places" if self._is_team else "one place"
            yield f"Each target was tried in only {places} relative to the shape."
        for kind in THINGS:
            if variant.uses(kind) and kind.key not in self._seen:
                yield f"The algorithm senses {kind.key}, but no start with {kind.one} was tried."
        if variant.types and "types" not in self._seen and not algorithm.arrange:
            yield "No start with a tile that has a type already was tried."

    def _other_runs(self) -> Iterator[str]:
        if self._is_team:
            yield f"No number of agents other than {_listed(_agent_counts(self._total))} was tried."
        elif self._algorithm.variant.team:
            yield "The algorithm is for a team, but was checked with one agent only."
        drawn = total_of([part for part in self._parts if part.kind == "random"])
        if max(_agent_counts(drawn), default=1) > 1:
            yield "Each random shape was run under one random schedule only."
        if "choice" in drawn.seen:
            yield "On random shapes, one option of each open choice was drawn, and no other tried."
        if "no worst case" in self._seen:
            yield "The longest run was not worked out, since there are too many situations."

    def _other_properties(self) -> Iterator[str]:
        algorithm = self._algorithm
        if not (algorithm.goal or algorithm.run_goal):
            yield _NO_GOAL
        for each in (*algorithm.stages, *self._procedures):
            for name, potential in each.potentials.items():
                if not potential.is_checked:
                    yield f"The potential {name} is only drawn, and was not checked."
                elif f"compared {name}" not in self._seen:
                    how = "twice in one run" if f"took {name}" in self._seen else "at all"
                    yield f"The potential {name} was never taken {how}, so nothing is known of it."
        for each in self._procedures:
            if each.goal and f"returned {each.name}" not in self._seen:
                yield f"The goal of the procedure {each.name} was never checked, as none ended."
            kinds = ("run_goal", "invariant", "requires", "requires_start")
            if unmade := [f"`{kind}`" for kind in kinds if getattr(each, kind)]:
                yield f"Of the procedure {each.name}, {_listed(unmade)} went unchecked."


def _finiteness(algorithm: Algorithm, most_views: int) -> tuple[int, str]:
    """How many states a lone agent has, or else 0; and what seems to be a counter, if anything."""
    reach, controls = explored(algorithm, _MOST_STATES, most_views=most_views)
    if reach.complete:
        return reach.states, ""
    values = {
        (state.rule.function.__name__, name, value)
        for state in (each.state for each in controls if each.state)
        for name, value in zip(state.rule.parameters, state.memory, strict=True)
    }
    for (rule, name), count in Counter(value[:2] for value in values).most_common(1):
        if count > _MOST_STATES // 10:
            return 0, f"`{name}` of {rule} takes more than {count - 1:,} values"
    return 0, ""
