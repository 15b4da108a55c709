"""Many agents turn a head into a torus"""

from pathlib import Path

import rhombot
from rhombot.examples import forms

forms.main(Path())  # Three meshes, made by Blender.
video = {"size": "480x540", "duration": 10, "fps": 24}
rhombot.render("monkey.stl:1000", "morph.mp4", into="torus.stl", agents=48, **video)
