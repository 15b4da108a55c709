"""The options of a run, defined once. Flags, job-file keys, records and the panel follow them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from ..model.schedule import SCHEDULES, AnySchedule, listed_turns
from ..utils.errors import InputError, require_whole
from ..utils.limits import MAX_AGENTS, MAX_STEPS


def _option(kind: type, metavar: str, help: str, **more: Any) -> Any:
    return field(default=None, metadata={"kind": kind, "metavar": metavar, "help": help, **more})


@dataclass(frozen=True)
class RunOptions:
    """The options of a run, apart from its algorithm. One that was not given is None.

    Args:
        max_steps: The number of steps after which to give up.
        agents: How many agents run.
        schedule: "round-robin", "random", or a list of the first turns.
        seed: The seed of a random schedule and of open choices.

    Raises:
        InputError: For a value that no run could take.
    """

    max_steps: int | None = _option(
        int, "N", "give up after so many steps", least=1, most=MAX_STEPS, label="Step Limit"
    )
    agents: int | None = _option(
        int,
        "K",
        "how many run (default: all of the shape's for a team's algorithm, else its first)",
        least=1,
    )
    #: A list of turns is kept as text, as a flag spells it.
    schedule: AnySchedule | None = _option(  # noqa: RUF009  It gives a field.
        str, "NAME|LIST", "round-robin (the default), random, or the first turns, as in 0,1,1,0"
    )
    seed: int | None = _option(
        int, "SEED", "of a random schedule, and of open choices (default: 0)"
    )

    def __post_init__(self) -> None:
        if self.max_steps is not None and not 1 <= int(self.max_steps) <= MAX_STEPS:
            raise InputError(f"the step limit must be between 1 and {MAX_STEPS:,}")
        require_whole(1, agents=self.agents)
        require_whole(0, seed=self.seed)
        for name, value in self.given().items():
            if RUN_OPTIONS[name]["kind"] is int:
                object.__setattr__(self, name, int(value))  # 1e6 is meant well.
        if self.schedule is not None:
            object.__setattr__(self, "schedule", _as_text(self.schedule, self.agents or MAX_AGENTS))

    def given(self) -> dict[str, Any]:
        """Those that are not None, as plain values by name."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def ignored(
        self, agents: int, is_run: bool = True, has_trial: bool = False, has_choices: bool = False
    ) -> dict[str, str]:
        """Those that are given and do not bear on a run of so many agents, each with the reason.

        Unless it `is_run`, only the start is shown, which may take a trial run to arrange.
        """
        reasons = {}
        if not is_run:
            used = ("agents", "max_steps") if has_trial else ("agents",)
            reasons = dict.fromkeys(RUN_OPTIONS.keys() - used, "the first step needs no run")
        elif agents == 1:
            reasons["schedule"] = reasons["seed"] = "one agent takes every turn"
        if self.schedule != "random":
            reasons["seed"] = "it is for a random schedule; a shape's is in FAMILY:N:SEED"
        if has_choices:
            reasons.pop("seed", None)
        return {name: reasons[name] for name in self.given() if name in reasons}


#: Each option's name, with its "kind" and its flag's "metavar" and "help". It may also have
#: a "least" and a "most" value for flags and fields, and a "label" for the panel.
RUN_OPTIONS = {each.name: each.metadata for each in fields(RunOptions)}


def _as_text(schedule: AnySchedule, agents: int) -> str:
    if isinstance(schedule, Iterable) and not isinstance(schedule, str):
        schedule = ",".join(map(str, listed_turns(schedule, agents) or ())) or SCHEDULES[0]
    else:
        listed_turns(schedule, agents)
    return str(schedule)
