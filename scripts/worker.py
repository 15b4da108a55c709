"""A process that takes jobs as lines of JSON on stdin, and reports on stdout.

It ends with its parent: a closed stdin stops it between jobs, a broken stdout within one.
"""

import json
import sys
from typing import Any

from ..core.errors import InputError, RhombotError, warnings_to
from .job import Job, run_job

#: Sets reports apart from whatever else Blender prints.
PREFIX = "rhombot-worker "


def _send(kind: str, *values: Any) -> None:
    print("\n" + PREFIX + json.dumps([kind, *values]), flush=True)


def main(arguments: list[str]) -> int:
    for line in sys.stdin:
        try:
            with warnings_to(lambda text: _send("note", text)):
                run_job(Job.from_json(json.loads(line)), lambda *done: _send("progress", *done))
        except BrokenPipeError:
            return 1
        except InputError as error:
            _send("refused", str(error))
        except (RhombotError, OSError) as error:
            _send("failed", str(error))
        else:
            _send("done")
    return 0
