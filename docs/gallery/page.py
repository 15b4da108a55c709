"""A page to turn and play"""

import rhombot

rhombot.render("sphere:60:342", "run.html", step=2400)
