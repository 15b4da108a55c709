"""What colours can tell"""

import rhombot
from rhombot.core.drawing import draw_step, figure

run = rhombot.simulate(rhombot.generate("sphere", 40, seed=7))
panels = []
for colour in ("layer", "fragment", "tower", "moves"):
    panels.append(draw_step(run, 600, rhombot.Settings(colour=colour)))
    panels[-1].caption = colour
rhombot.render(figure(panels, columns=2, letters=False), "colourings.svg")
