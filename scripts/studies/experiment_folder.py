"""An experiment's folder: whose it is, and the parts that are finished so far."""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ...core.algorithms import ALGORITHMS
from ...core.export.file_lock import Claimed, claimed
from ...core.utils.errors import InputError, RhombotError
from ...core.utils.files import check_writable, make_folder, replace_patiently, write_file, writing
from ...core.utils.plain_data import JsonObject
from ...core.utils.version import VERSION

#: The versions that give the same rows as this one.
_COMPATIBLE = ("0.1.0", "0.2.0", VERSION)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.table = path / "runs.csv"
        self._description = path / "experiment.json"
        self._parts = path / ".parts"

    @contextmanager
    def held(self, description: JsonObject) -> Iterator[None]:
        """Rows of two experiments must never mix, and nobody's results are overwritten."""
        check_writable(self._description)
        with ExitStack() as stack:
            try:
                with writing(self.path):
                    # A claim is on a picture's name, so one of them stands for the whole folder.
                    stack.enter_context(claimed(self.path / "plots.pdf"))
            except Claimed:
                raise RhombotError(
                    f"an experiment is running in {self.path}; wait, or choose another folder"
                ) from None
            self._adopt(description)
            yield

    def _adopt(self, description: JsonObject) -> None:
        has_parts = self._description.exists() and any(self._parts.glob("*.json"))
        if self.table.exists() or has_parts:
            difference = self._difference(description)
            if difference:
                raise InputError(
                    f"{self.path} holds another experiment ({difference}); "
                    "choose another folder, or empty it"
                )
            return
        # `rm folder/*` spares the hidden parts, but nothing then says whose they are.
        if self._parts.exists():
            with writing(self._parts):
                shutil.rmtree(self._parts)
        write_file(self._description, json.dumps(description) + "\n")

    def _difference(self, description: JsonObject) -> str | None:
        try:
            found = json.loads(self._description.read_bytes())
        except (OSError, ValueError, RecursionError):
            found = None
        if not isinstance(found, dict):
            return f"its {self._description.name} is missing or damaged"
        if found.get("rhombot") not in _COMPATIBLE:
            return "it is from another version of Rhombot"
        keys = (found.keys() | description.keys()) - {"rhombot"}
        if "code" not in found and set(description["algorithms"]) <= ALGORITHMS.keys():
            keys.remove("code")  # Those versions recorded none, but theirs is known.
        differing = sorted(key for key in keys if found.get(key) != description.get(key))
        if differing == ["code"]:
            return "Rhombot's code, or a module that an algorithm imports, has changed since"
        return f"it differs in {', '.join(differing)}" if differing else None

    def read_part(self, name: str) -> Any:
        """What was saved under this name; None if nothing, or if it is no longer JSON."""
        try:
            return json.loads((self._parts / name).read_bytes())
        except (OSError, ValueError, RecursionError):
            return None

    def write_part(self, name: str, content: Any) -> None:
        """Without waiting for the disk: a part that a power cut damages is only made again."""
        path = self._parts / name
        draft = self._parts / "draft"
        make_folder(self._parts)
        with writing(path):
            draft.write_bytes(json.dumps(content).encode())
            replace_patiently(draft, path)

    def remove_parts(self) -> None:
        shutil.rmtree(self._parts, ignore_errors=True)
