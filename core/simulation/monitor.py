"""An algorithm's own checks: its goals, its invariant, and when it is to be stopped."""

from collections.abc import Callable, Sequence
from typing import Any

from ..automata.algorithm import Algorithm, Control, StartCrash, as_verdict
from ..automata.states import describe
from ..shapes.configuration import Configuration
from ..utils.errors import InputError


class Unmet(Exception):
    """A check that failed or raised, and the rule under which that is reported."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


def _verdict(check: Callable[[Any], Any], subject: object, kind: str) -> tuple[bool, str]:
    try:
        answer = check(subject)
    except Exception as error:
        raise Unmet("algorithm", f"the {kind} raised {describe(error, check)}") from None
    holds, reason = as_verdict(answer)
    if holds is None:
        given = f"the {kind} gave a {type(answer).__name__}, not true or false"
        raise Unmet("algorithm", f'{given}, nor a pair such as (False, "why")')
    return holds, reason


def require(check: Callable[[Any], Any], subject: object, rule: str, lead: str = "") -> None:
    """Raise `Unmet` under this rule's name unless the check holds."""
    holds, reason = _verdict(check, subject, rule)
    if not holds:
        name = getattr(check, "__name__", f"the {rule}")
        raise Unmet(rule, f"{lead} {name} does not hold{f': {reason}' if reason else ''}".strip())


def require_own_start(stage: Algorithm, now: Configuration) -> None:
    """Raise `Unmet` if a stage cannot begin from this configuration."""
    try:
        stage.check_own_start(now)
    except StartCrash as crash:
        raise Unmet("algorithm", str(crash)) from None
    except InputError as refusal:
        raise Unmet("requires", f"{stage.name} cannot begin: {refusal}") from None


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


def check_return(
    procedure: Algorithm, controls: Sequence[Control], agent: int, now: Callable[[], Configuration]
) -> bool:
    """An agent leaves a procedure. Gives whether its goal was checked, as it is for the last."""
    others = (each for number, each in enumerate(controls) if number != agent)
    if not procedure.goal or any(procedure in each.procedures for each in others):
        return False
    require(procedure.goal, now().tiles, "goal", f"the procedure {procedure.name} ended, but")
    return True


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

    def judge(self, now: Configuration, controls: Sequence[Control] = ()) -> bool:
        """Whether to stop here. May raise `Unmet`. `controls` has each agent's state."""
        stages = [each.stage for each in controls] or [0]
        under_way = self._stages[min(stages) : max(stages) + 1]
        for stage in under_way:
            if stage.invariant:
                require(stage.invariant, now, "invariant")
        until = under_way[0].until  # Only the last stage can have one.
        return until is not None and _verdict(until, now, "until")[0]
