"""The paper's experiment with two radii"""

from importlib.resources import files

import rhombot
from rhombot.scripts.experiment import read_table
from rhombot.scripts.plots import readings

printed = read_table(files("rhombot.examples.paper") / "runs.csv.gz")
smaller = rhombot.experiment(radius=0.9, samples=5)
rhombot.render(readings(printed, smaller.rows), "radii.png")
