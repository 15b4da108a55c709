"""Checking every start of a size, in shares that survive an interruption."""

import json
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.checks.schedules import MAX_SITUATIONS
from ...core.checks.verify import Tally, check_all, check_schedules
from ...core.formats.loader import AlgorithmSource
from ...core.utils.code_digest import code_digest
from ...core.utils.errors import RhombotError, warn
from ...core.utils.files import write_file
from ...core.utils.version import VERSION
from ..workers.parallel import Workers

_SECONDS_BETWEEN_SAVES = 2.0


class Checkpoint:
    """The shares that passed. A short check never writes the file; a finished one removes it."""

    def __init__(self, folder: Path | None, source: AlgorithmSource, agents: int = 1) -> None:
        name = re.sub(r"[^\w-]", "_", source.name.removesuffix(".py"))
        name += f"-{agents}-agents" if agents > 1 else ""
        self.file = folder / f"verify-{name}.progress" if folder else None
        self._about = {"rhombot": VERSION, "algorithm": source.name, "code": source.digest}
        self._about["all code"] = code_digest(source.texts)
        self._next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES
        self._is_saved = True
        self.shares: dict[str, Tally] = self._read()

    def _read(self) -> dict[str, Tally]:
        if not (self.file and os.path.exists(self.file)):
            return {}
        try:
            kept = json.loads(self.file.read_bytes())
            passed = kept["passed"].items()
            shares = {
                key: Tally(int(a), int(b), int(c), None, int(d)) for key, (a, b, c, d) in passed
            }
            if not all(re.fullmatch(r"\d+ \d+/\d+", key) for key in shares):
                raise ValueError
            if kept["about"] == self._about:
                return shares
            warn(f"{self.file} is of other code or another Rhombot, so all is checked again")
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            warn(f"{self.file} is damaged, so all is checked again")
        return {}

    def add(self, key: str, tally: Tally) -> None:
        self.shares[key] = tally
        self._is_saved = False
        if time.monotonic() >= self._next_save:
            self.save()

    def save(self) -> None:
        if self.file is None or self._is_saved:
            return
        passed = {key: (*tally[:3], tally.situations) for key, tally in self.shares.items()}
        try:
            write_file(self.file, json.dumps({"about": self._about, "passed": passed}))
        except RhombotError as error:
            warn(f"{error}; the check goes on, but cannot be resumed")
            self.file = None
        self._is_saved = True
        self._next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES

    def finish(self, size: int) -> None:
        """A longer check that was interrupted keeps what it has done."""
        if self.file and not any(int(key.split()[0]) > size for key in self.shares):
            with suppress(OSError):
                self.file.unlink()


def check_share(task: tuple[AlgorithmSource, int, int, int]) -> Tally:
    """A worker's task: one share of the shapes of a size."""
    return check_all(task[0].load(), *task[1:])


def check_team_share(task: tuple[AlgorithmSource, int, int, int, int, int]) -> Tally:
    """As `check_share`, for several agents under every schedule."""
    source, size, part, parts, agents, bound = task
    return check_schedules(source.load(), agents, size, part, parts, bound)


def check_size(
    source: AlgorithmSource,
    size: int,
    workers: Workers,
    checkpoint: Checkpoint,
    progress: Callable[[int, int], object],
    agents: int = 1,
    bound: int = MAX_SITUATIONS,
) -> Tally:
    """Every connected shape of exactly `size` tiles, from every start."""
    first_shared = 7 if source.load().variant.planar else 5
    parts = 1 if size < first_shared else 8 * 6 ** min(size - first_shared, 3)
    check: Callable[[Any], Tally] = check_share if agents == 1 else check_team_share
    team = () if agents == 1 else (agents, bound)
    tally = Tally()
    tasks: list[Any] = []
    for part in range(parts):
        passed = checkpoint.shares.get(f"{size} {part}/{parts}")
        if passed is None:
            tasks.append((source, size, part, parts, *team))
        else:
            tally = tally.plus(passed)
    done = parts - len(tasks)
    progress(done, parts)
    for (_, _, part, *_), share in workers.run(check, tasks):
        tally = tally.plus(share)
        done = done + 1
        if not (share.failure or share.unfinished or share.undecided):
            checkpoint.add(f"{size} {part}/{parts}", share)
        progress(done, parts)
    return tally
