"""A job's options for several agents."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from ...core.model.schedule import SCHEDULES, AnySchedule, Schedule
from ...core.utils.errors import InputError, brief, require_whole
from ...core.utils.limits import MAX_AGENTS
from ...core.utils.plain_data import JsonObject

TEAM_OPTIONS = ("agents", "schedule", "seed")


@dataclass(frozen=True)
class Team:
    """The keywords of `simulate`; None for one that was not given."""

    agents: int | None = None
    schedule: str | None = None
    seed: int | None = None

    @classmethod
    def checked(cls, agents: int | None, schedule: AnySchedule | None, seed: int | None) -> "Team":
        """From what a user wrote, as plain values that a record can hold."""
        require_whole(1, agents=agents)
        require_whole(0, seed=seed)
        agents, seed = (None if number is None else int(number) for number in (agents, seed))
        if schedule is None:
            return cls(agents, None, seed)
        return cls(agents, schedule_text(schedule, agents or MAX_AGENTS), seed)

    def given(self) -> JsonObject:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def ignored(self, count: int, is_run: bool = True) -> dict[str, str]:
        """Those that are given and do not bear on `count` agents, each with the reason."""
        reasons = {}
        if not is_run:
            reasons = dict.fromkeys(("schedule", "seed"), "the first step needs no run")
        elif count == 1:
            reasons["schedule"] = reasons["seed"] = "one agent takes every turn"
        if self.schedule != "random":
            reasons["seed"] = "it is for a random schedule; a shape's is in FAMILY:N:SEED"
        return {name: reason for name, reason in reasons.items() if name in self.given()}


def schedule_text(schedule: AnySchedule, agents: int) -> str:
    """As a flag spells it. One that does not suit so many agents is refused."""
    if isinstance(schedule, Iterable) and not isinstance(schedule, str):
        schedule = ",".join(map(str, schedule)) or SCHEDULES[0]
    Schedule(schedule, agents)
    return str(schedule)


def teams(
    agents: int | str | Sequence[int] | None, schedule: AnySchedule | None, seed: int | None
) -> tuple[Team, tuple[int, ...]]:
    """The first run's, and if there are several numbers of agents, as in "1,8", all of them."""
    if isinstance(agents, str):
        if not re.fullmatch(r" *[0-9]{1,9} *(, *[0-9]{1,9} *)*", agents):
            raise InputError(f"agents is a number, or several as in 1,8, not {brief(agents)}")
        agents = [int(part) for part in agents.split(",")]
    counts = agents if isinstance(agents, Sequence) and agents else [agents]
    checked = [Team.checked(count, schedule, seed) for count in counts]  # type: ignore[arg-type]
    return checked[0], tuple(each.agents or 1 for each in checked) * (len(checked) > 1)
