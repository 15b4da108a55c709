"""The options of a run, defined once. Flags, job-file keys and records share their names."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from ..model.schedule import SCHEDULES, AnySchedule, listed_turns
from ..utils.errors import InputError, require_whole
from ..utils.limits import MAX_AGENTS, MAX_STEPS


def _option(kind: type, metavar: str, help: str) -> Any:
    return field(default=None, metadata={"kind": kind, "metavar": metavar, "help": help})


@dataclass(frozen=True)
class RunOptions:
    """How a shape is run, apart from the algorithm. An option that was not given is None.

    Raises `InputError` for a value that no run could take.
    """

    max_steps: int | None = _option(int, "N", "give up after N steps")
    agents: int | None = _option(
        int,
        "K",
        "how many run (default: all of the shape's for a team's algorithm, else its first)",
    )
    #: A list of turns is kept as text, as a flag spells it.
    schedule: AnySchedule | None = _option(  # noqa: RUF009  It gives a field.
        str, "NAME|LIST", "round-robin (the default), random, or the first turns, as in 0,1,1,0"
    )
    seed: int | None = _option(int, "SEED", "of a random schedule (default: 0)")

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


#: Each option's name, with its "kind", and the "metavar" and "help" of its flag.
RUN_OPTIONS = {each.name: each.metadata for each in fields(RunOptions)}


def _as_text(schedule: AnySchedule, agents: int) -> str:
    if isinstance(schedule, Iterable) and not isinstance(schedule, str):
        schedule = ",".join(map(str, listed_turns(schedule, agents) or ())) or SCHEDULES[0]
    else:
        listed_turns(schedule, agents)
    return str(schedule)
