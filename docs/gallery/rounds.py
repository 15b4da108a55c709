"""Rounds against agents"""

import rhombot

sizes = [16, 32, 64, 128, 256]
line = rhombot.experiment("team-line", agents=[1, 2, 4, 8], sizes=sizes, samples=3)
rhombot.render(line.plots()["rounds"], "team-line.png")

sizes, agents = [128, 256, 512, 1024, 2048], [1, 2, 4, 8, 16, 32, 64, 128]
build = rhombot.experiment(
    family="ball", into="box", agents=agents, sizes=sizes, samples=1, schedule="random"
)
rhombot.render(build.plots()["rounds"], "team-build.png")
