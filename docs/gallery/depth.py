"""Depth, off and on"""

import rhombot

for depth in ("off", "on"):
    rhombot.render("blob:3000:1", f"depth {depth}.png", step=0, depth=depth, size="480x420")
