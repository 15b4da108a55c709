"""The potentials over one run"""

import rhombot
from rhombot.scripts.plots import potentials

run = rhombot.simulate(rhombot.generate("sphere", 100, seed=1))
rhombot.render(potentials(run), "potentials.png")
