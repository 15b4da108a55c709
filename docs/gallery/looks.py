"""The four looks"""

import rhombot

run = rhombot.simulate(rhombot.generate("sphere", 40, seed=7))
for look in ("paper", "grey", "talk", "studio"):
    rhombot.render(run, f"{look}.png", step=600, look=look, size="420x320", samples=12)
