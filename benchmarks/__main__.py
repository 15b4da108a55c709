"""Run the named benchmarks, or all, each in a process of its own so that memory can be told."""

import platform
import subprocess
import sys

from rhombot.scripts.workers.parallel import core_count

from . import against_released, page, rendering, scenes, simulation, stories

BENCHMARKS = {
    f.__name__: f
    for part in (simulation, against_released, scenes, rendering, stories, page)
    for f in part.BENCHMARKS
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    BENCHMARKS["looks"] = scenes.looks  # The stills and the videos together.
    if set(names) - set(BENCHMARKS):
        sys.exit(f"choose from {', '.join(BENCHMARKS)}")
    if len(names) == 1:
        for what, result in BENCHMARKS[names[0]]():
            print(f"| {names[0]} | {what} | {result} |", flush=True)
    else:
        print(
            f"{platform.platform()}, {core_count()} cores, Python {platform.python_version()}",
            flush=True,
        )
        sys.exit(any([subprocess.call([sys.executable, "-m", __package__, n]) for n in names]))  # noqa: C419
