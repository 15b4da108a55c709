"""As in_window.py: stopping under a resting pointer, the Step property, and Open Story."""

import runpy
import sys
from pathlib import Path

import bpy

helpers = runpy.run_path(str(Path(__file__).with_name("in_window.py")))
window, region, press, find, until = map(
    helpers.get, ["window", "region", "press", "find", "until"]
)
STORY = """import rhombot
open("ran", "w").close()
story = rhombot.Story(size="640x360", fps=10)
story.show(rhombot.simulate(rhombot.generate("blob", 20, seed=1)))
with story.label("agent", "r"), story.plot("steps"):
    story.play(to=200, seconds=4, say="Look")
"""


def without_moving(key, x, y):
    for value in ("PRESS", "RELEASE"):
        window().event_simulate(key, value, x=x, y=y)
        yield from (None for _ in range(5))


def use():
    yield from helpers["open_sidebar"]()
    task = sys.modules[helpers["MODULE"] + ".addon.ui.base"].Task
    facts = {}

    def call(name, *words, **values):
        with bpy.context.temp_override(window=window(), area=region("WINDOW")[0]):
            getattr(bpy.ops.rhombot, name)(*words, **values)

    call("generate", family="tree", n=3000)
    yield
    simulate = yield from find("rhombot.simulate")
    yield from press("LEFTMOUSE", *simulate)
    yield from until(lambda: task.active)
    yield from without_moving("ESC", *simulate)
    yield from until(lambda: not task.active)
    yield from press("LEFTMOUSE", *simulate)
    facts["pressed again"] = bool(task.active)
    yield from without_moving("ESC", *simulate)

    call("generate", family="blob", n=12)
    call("simulate")
    scene = window().scene
    scene.rhombot_settings.clock = "step"
    call("new_material")
    call("new_template")
    scene.rhombot.step = 33
    yield from (None for _ in range(10))
    facts["step"] = scene.rhombot.step, round(scene.objects["Run"]["Step"], 2)

    script = Path(helpers["report"]).with_name("story.py")
    script.write_text(STORY, "utf-8")
    _, main = region("WINDOW")
    spot = main.x + 400, main.y + 400
    for answer in ("ESC", "RET"):
        window().event_simulate("MOUSEMOVE", "NOTHING", x=spot[0], y=spot[1])
        yield
        call("open_story", "INVOKE_DEFAULT", filepath=str(script))
        yield from (None for _ in range(10))
        yield from press(answer, *spot)
        yield from (None for _ in range(10))
        facts[answer] = script.with_name("ran").exists()
    facts["frames"] = window().scene.frame_end
    return facts


if __name__ == "__main__":
    helpers["drive"](use())
