"""Moving cameras"""

import rhombot

run = rhombot.simulate(rhombot.generate("sphere", 20, seed=3))
for camera in ("fixed", "follow", "agent", "orbit"):
    rhombot.render(run, f"{camera}.gif", camera=camera, size="240x200", duration=4, fps=12)
