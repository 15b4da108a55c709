"""Three agents make a line"""

import rhombot

run = rhombot.simulate(rhombot.generate("icicle", 12, seed=1), "team-line", agents=3)
steps = [0, *run.round_ends[[8, 14, run.rounds // 2, -1]]]
rhombot.render(run, "team-line.svg", filmstrip=steps, caption=True, elevation=35, width_mm=180)
