"""The families of shapes"""

import rhombot
from rhombot.core.drawing import draw_step, figure, stack
from rhombot.core.generators import FAMILIES

figures = []
for family in FAMILIES:
    shape = rhombot.generate(family, {"line": 12, "shell": 300, "helix": 70}.get(family, 120), 1)
    settings = rhombot.Settings(
        cutaway="south" if family == "shell" else "none",
        elevation=50 if FAMILIES[family].planar else 20,
    )
    panel = draw_step(rhombot.Trace(shape), 0, settings)
    panel.caption = family
    figures.append(figure([panel], width=35, max_height=35))
rows = [stack(figures[first : first + 4], across=True) for first in range(0, len(figures), 4)]
rhombot.render(stack(rows), "families.png")
