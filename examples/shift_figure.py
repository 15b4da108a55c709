"""One tile shift, flat and in three dimensions."""

from rhombot.core import generate, simulate
from rhombot.core.drawing import Panel, figure, shift_path
from rhombot.scripts.export import save

trace = simulate(generate("blob", 14, seed=11))
shift = trace.shift(12)
tiles = trace.at(shift.placed - 1).tiles

flat = Panel(view="flat").tiles(tiles).tiles([shift.source], "yellow").wire(shift.target)
flat.path(shift_path(trace, 12)).cross(shift.source)
flat.label(shift.source, "v", offset=(0, 0.75), tex="$v$")
flat.caption = f"before step {shift.placed}"

after = trace.at(shift.lifted)
solid = Panel(azimuth=225, elevation=24).tiles(after.tiles).outline([shift.target], "red")
solid.agent(after.agent, after.carrying).compass()
solid.caption = f"after step {shift.lifted}"

drawing = figure([flat, solid], width=140)
for name in ("shift.pdf", "shift.svg", "shift.tex", "shift.png"):
    save(drawing, name)
