"""Labels and an arrow"""

import rhombot

labels = "v: 5; F: 30-34; r: agent"
rhombot.render("sphere:40:342", "labels.svg", step=36, label=labels, arrow="red: 0, 12, agent")
