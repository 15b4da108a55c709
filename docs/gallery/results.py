"""Three results for one ball"""

import rhombot

rhombot.render("ball:45", "results.svg", algorithm=["icicle", "line", "pyramid"])
