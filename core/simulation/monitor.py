"""An algorithm's own checks: its goals, its invariant, and when it is to be stopped."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..automata.algorithm import Algorithm
from ..automata.states import describe
from ..shapes.configuration import Configuration
from ..utils.errors import InputError


class Unmet(Exception):
    """A check that failed or raised, and the rule under which that is reported."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


def _holds(check: Callable[[Any], bool], subject: object, kind: str) -> bool:
    try:
        answer = check(subject)
        if not (callable(answer) or isinstance(answer, Iterator)):  # These are always true.
            return bool(answer)
    except Exception as error:
        raise Unmet("algorithm", f"the {kind} raised {describe(error, check)}") from None
    raise Unmet("algorithm", f"the {kind} gave a {type(answer).__name__}, not true or false")


def require(check: Callable[[Any], bool], subject: object, rule: str, lead: str = "") -> None:
    """Raise `Unmet` under this rule's name unless the check holds."""
    if not _holds(check, subject, rule):
        name = getattr(check, "__name__", f"the {rule}")
        raise Unmet(rule, f"{lead} {name} does not hold".strip())


def require_own_start(stage: Algorithm, now: Configuration) -> None:
    """Raise `Unmet` if a stage cannot begin from this configuration."""
    try:
        stage.check_own_start(now)
    except InputError as refusal:
        raise Unmet("requires", f"{stage.name} cannot begin: {refusal}") from None
    except Exception as error:
        cause = describe(error, stage.requires or stage.requires_start or "")
        raise Unmet("algorithm", f"the requirement raised {cause}") from None


def check_handover(
    algorithm: Algorithm,
    stages: Sequence[int],
    agent: int,
    now: Configuration,
    run_of_stage: Callable[[int], object] | None = None,
) -> None:
    """An agent is about to leave its stage for the next; `stages` has each agent's.

    A stage lasts from when the first agent enters it until the last has left it.
    """
    number = stages[agent]
    ending, beginning = algorithm.stages[number : number + 2]
    if number == min(stages) and stages.count(number) == 1:
        lead = f"{ending.name} terminated, but"
        if ending.goal:
            require(ending.goal, now.tiles, "goal", lead)
        if ending.run_goal and run_of_stage:
            require(ending.run_goal, run_of_stage(number), "goal", lead)
    if number == max(stages):
        require_own_start(beginning, now)
        if beginning.invariant:
            require(beginning.invariant, now, "invariant")


class Monitor:
    """The two checks that see the configuration after every step: `invariant` and `until`."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._stages = algorithm.stages
        #: Whether a lone agent's steps that change no tile can go unseen.
        self.skips_moves = all(
            stage.check_every == "change"
            for stage in self._stages
            if stage.invariant or stage.until
        )

    def judge(self, now: Configuration, stages: Sequence[int] = (0,)) -> bool:
        """Whether to stop here. May raise `Unmet`. `stages` has each agent's."""
        under_way = self._stages[min(stages) : max(stages) + 1]
        for stage in under_way:
            if stage.invariant:
                require(stage.invariant, now, "invariant")
        until = under_way[0].until  # Only the last stage can have one.
        return until is not None and _holds(until, now, "until")
