"""The paper's algorithm in 90 seconds: rhombot render story.py -o film.mp4"""

import rhombot

run = rhombot.simulate(rhombot.generate("sphere", 70, seed=48, radius=2.2))
before, after = rhombot.diameter(run.start), rhombot.diameter(run.final)
# The projection to watch closely is the one of about ten tiles.
starts, searches = run.starts_of("Project"), run.starts_of("search")
close = min(starts, key=lambda step: abs(len(rhombot.select(run, "fragment", step)) - 10))
over = min([*searches[searches > close], len(run)])

story = rhombot.Story(look="talk", azimuth=195, elevation=17)
story.card("Forming an icicle", "one finite automaton, any shape, $O(n^3)$ steps", seconds=3)
story.slide(notes="The same script is a talk: rhombot render story.py -o talk.html")

story.mark("model")
story.show(run, fade=0.8)
story.camera(turn=35, seconds=4, say=f"{len(run.start)} tiles form a connected shape on a lattice.")
with story.label("agent", "the agent"):
    story.camera(at="agent", zoom=1.8, seconds=2.6, say="One agent is to rebuild it.")
    story.slide(title="Tiles, and one agent")
with story.highlight("neighbours of agent"), story.hide("not (agent or neighbours of agent)"):
    story.wait(4.4, say="It sees just its twelve neighbours, and has constant memory.")
    story.slide(title="What the agent sees")
story.set(see_through=True, trail=4, seconds=0.4)
story.play(
    to="3rd next shift", seconds=6, say="It moves one tile at a time; the shape stays whole."
)

story.mark("fragment")
with story.together():
    story.camera(at="all", zoom=1, seconds=1.6)
    story.set(see_through=False, trail=0, colour="fragment", explode=0.5, seconds=1.6)
story.camera(turn=25, seconds=4, say="Each layer falls into connected pieces, its fragments.")
story.slide(title="Fragments")
story.set(explode=0, colour="layer", seconds=1.2)
story.play(to=close, seconds=7, say="The agent seeks out uncovered fragments, and reshapes them.")

story.mark("projection")
with story.highlight("fragment"):
    with story.label("fragment", "$F$"):
        story.camera(at="fragment", zoom="fit", elevation=40, seconds=2)
        story.wait(4, say="Now $F$ is a parallelogram, and no tile lies on it.")
        story.slide(title="A parallelogram")
    story.camera(zoom=1.4, azimuth=230, elevation=15, seconds=1.4)
    story.play(
        to=over, seconds=9, say="Projection: each tile is lifted, and its tower grows below."
    )
    story.slide(title="Its projection")
story.camera(at="all", zoom=1, seconds=1.2)

story.mark("termination")
with story.plot("steps", title="steps so far"):
    story.play(to="last", seconds=10, say="So the shape sinks, until one fragment is left on top.")
    story.wait(4.4, say=f"The agent halts after {len(run):,} steps. The bound is $O(n^3)$.")
    story.slide(title="Termination")
with story.together():
    story.set(colour="tower", seconds=1.2)
    story.camera(azimuth=200, elevation=-20, seconds=3)
    story.wait(5, say="This is an icicle: towers that hang from one parallelogram.")
story.slide(title="An icicle")

story.mark("diameter")
story.show(run, "first", fade=0.8, colour="plain", azimuth=195, elevation=17)
with story.highlight("diameter"):
    story.camera(turn=35, seconds=5, say=f"At the start, the farthest tiles are {before} apart.")
    story.slide(title="The diameter before")
change = "falls to" if after < before else "rises to" if after > before else "stays at"
with story.plot("diameter"):
    story.play(to="last", seconds=5, say="This distance is the diameter. Here is the run again.")
    with story.highlight("diameter"):
        story.wait(4, say=f"From the start to the icicle it {change} {after}.")
        story.slide(title="The diameter after")
story.card("Forming an icicle", "after Hinnenthal, Liedtke and Scheideler", seconds=3, fade=0.8)

story.save("film.mp4")
