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
from ...core.checks.tally import Tally, Worst
from ...core.checks.verify import check_all, check_schedules, require_no_outer_memory
from ...core.checks.witness import Witness
from ...core.formats import json_shapes
from ...core.formats.loader import AlgorithmSource
from ...core.utils.code_digest import code_digest
from ...core.utils.data_files import FILES_READ, first_changed
from ...core.utils.errors import InputError, RhombotError, warn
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
            shares = {key: _tally_from(*values) for key, values in passed}
            if not all(re.fullmatch(r"\d+ \d+/\d+", key) for key in shares):
                raise ValueError
            words = (word for share in shares.values() for word in share.seen)
            files = (word.split(" ", 2) for word in words if word.startswith("read "))
            if kept["about"] != self._about:
                warn(f"{self.file} is of other code, data or Rhombot, so all is checked again")
            elif changed := first_changed({path: digest for _, digest, path in files}):
                warn(f"{changed} has changed since {self.file} was saved, so all is checked again")
            else:
                return shares
        except (InputError, OSError, ValueError, LookupError, TypeError, AttributeError):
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
        passed = {key: _as_json(tally) for key, tally in self.shares.items()}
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


def _as_json(tally: Tally) -> list[Any]:
    worst: Any = []
    if tally.worst:
        rounds, run = tally.worst
        worst = rounds, json_shapes.write(run.start), run.schedule, run.choices
    return [*tally[:3], tally.situations, sorted(tally.seen), worst]


def _tally_from(
    shapes: int, runs: int, refused: int, situations: int, seen: Any, worst: Any
) -> Tally:
    if worst:
        rounds, start, schedule, choices = worst
        run = Witness(
            json_shapes.parse(start).configuration(), tuple(schedule), choices=tuple(choices)
        )
        worst = Worst(int(rounds), run)
    counts = int(shapes), int(runs), int(refused), None, int(situations)
    return Tally(*counts, seen=frozenset(seen), worst=worst or None)


def _concluded(source: AlgorithmSource, tally: Tally) -> Tally:
    """With what only the process that ran the algorithm can know."""
    if not tally.failure:
        require_no_outer_memory(source.load())
    files = {f"read {digest} {path}" for path, digest in FILES_READ.items()}
    return tally._replace(seen=tally.seen | files)


def check_share(task: tuple[Any, ...]) -> Tally:
    """A worker's task: an algorithm's source, a size, a share and their number, and the bound."""
    return _concluded(task[0], check_all(task[0].load(), *task[1:]))


def check_team_share(task: tuple[AlgorithmSource, int, int, int, int, int]) -> Tally:
    """As `check_share`, for several agents under every schedule."""
    source, size, part, parts, agents, bound = task
    return _concluded(source, check_schedules(source.load(), agents, size, part, parts, bound))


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
    variant = source.load().variant
    first_shared = 7 if variant.planar else 5
    if variant.targets and agents > 1:  # Each shape has so many targets.
        first_shared -= 2
    parts = 1 if size < first_shared else 8 * 6 ** min(size - first_shared, 3)
    check: Callable[[Any], Tally] = check_share if agents == 1 else check_team_share
    team = (bound,) if agents == 1 else (agents, bound)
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
