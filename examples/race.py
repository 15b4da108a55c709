"""One, eight and 64 agents race to build a box: rhombot render race.py -o race.mp4"""

import rhombot

ball, box = rhombot.generate("ball", 500), rhombot.generate("box", 500)
runs = [rhombot.simulate(ball, "team-build", into=box, agents=count) for count in (1, 8, 64)]
alone, few, many = runs

story = rhombot.Story(look="talk", crowd="on", camera="fixed")
story.card("Many hands", "a ball of 500 tiles becomes a box", seconds=2)
story.show(runs, titles=["1 agent", "8 agents", "64 agents"], fade=0.5)
story.wait(1)
# A race goes by one clock of rounds, and a lone agent's rounds are its steps.
story.play(to=many.rounds, seconds=9, say="Yellow agents carry tiles up, and orange ones go back.")
story.wait(2, say=f"64 agents need {many.rounds:,} rounds.")
story.play(to=few.rounds, seconds=5, say=f"Eight need {few.rounds:,}.")
story.play(to="last", seconds=6, say=f"One needs {alone.rounds:,}.")
story.wait(1.5)
