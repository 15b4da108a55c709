"""A trace as a CSV of its steps."""

import csv

from ..trace.trace import Trace
from ..utils.files import PathLike, atomic


def as_text(value: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def write_steps(trace: Trace, path: PathLike, states: bool = False) -> None:
    """`Trace.table` as CSV."""
    safe = {name: as_text(name) for name in trace.phase_names}
    with atomic(path) as draft, open(draft, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(trace.table(last=0, states=states))
        for first in range(1, len(trace) + 1, 1 << 16):
            table = trace.table(first, min(first + (1 << 16) - 1, len(trace)), states)
            table["carrying"] = table["carrying"].astype(int)
            columns = {name: column.tolist() for name, column in table.items()}
            columns["phase"] = [safe[name] for name in columns["phase"]]
            if states:
                columns["state"] = list(map(as_text, columns["state"]))
            writer.writerows(zip(*columns.values(), strict=True))
