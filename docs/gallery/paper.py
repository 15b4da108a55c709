"""The paper's eight figures"""

from importlib import import_module

import rhombot

for number in range(1, 9):
    script = import_module(f"rhombot.examples.paper.figure_{number}")
    rhombot.render(script.build(), f"figure-{number}.svg")
