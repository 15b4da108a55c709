"""Figure 7: steps and the change in diameter over 12,250 random shapes.

runs.csv.gz is the table that `rhombot experiment -o results` writes, compressed.
"""

from pathlib import Path
from typing import Any

from rhombot.scripts.experiment import read_table
from rhombot.scripts.export import save
from rhombot.scripts.plots import paper_plots

KEPT_RUNS = Path(__file__).with_name("runs.csv.gz")


def build(runs: Path = KEPT_RUNS) -> Any:
    return paper_plots(read_table(runs))


if __name__ == "__main__":
    save(build(), "figure-7.pdf")
