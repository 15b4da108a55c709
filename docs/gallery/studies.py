"""Families, algorithms and the worst case"""

import rhombot

sizes = {"sizes": [50, 100, 200, 400, 800], "samples": 4}
families = rhombot.experiment(family="all", **sizes)
rhombot.render(families.plots()["comparison"], "families.png")

algorithms = rhombot.experiment(["icicle", "line", "pyramid"], **sizes)
rhombot.render(algorithms.plots()["comparison"], "algorithms.png")

worst = rhombot.experiment(family="worst-case", sizes=[1266, 3016, 5910, 16282], samples=1)
rhombot.render(worst.plots()["growth"], "worst-case.png")
