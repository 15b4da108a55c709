"""Additions, and other views"""

import rhombot
from rhombot.core.drawing import draw_step, figure

run = rhombot.simulate(rhombot.generate("sphere", 40, seed=7))
choices = [
    {"highlight": True},
    {"marks": True, "trail": 8},
    {"paint": "red: 0-5"},
    {"box": True},
    {"cylinder": True},
    {"explode": 1.2},
    {"view": "flat"},
    {"camera": "top"},
    {"elevation": -20},
]
panels = [draw_step(run, 600, rhombot.Settings(**choice)) for choice in choices]
for panel, choice in zip(panels, choices, strict=True):
    panel.caption = ", ".join(choice)
rhombot.render(figure(panels, columns=3, letters=False), "additions.svg")
