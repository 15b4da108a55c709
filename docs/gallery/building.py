"""Building a letter, and coating a torus"""

from pathlib import Path

import rhombot
from rhombot.examples import forms

forms.main(Path())  # Three meshes, made by Blender.
strip = {"filmstrip": "first, end of icicle, last", "columns": 3}
rhombot.render("blob:150:3", "waves.svg", into="letter.stl", colour="type", legend=True, **strip)
rhombot.render("torus.stl:400", "coat.svg", algorithm="coat", filmstrip="first, 9000, last")
