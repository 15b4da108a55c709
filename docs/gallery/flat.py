"""Algorithms in the plane"""

import rhombot

starts = {
    "flat-line": "flat:12:50",
    "flat-block": "flat:28:17",
    "flat-tree": "flat:28:17",
    "flat-triangle": "flat:28:4",
    "flat-target": "flat-target:40:1",
}
for name, shape in starts.items():
    rhombot.render(shape, f"{name}.svg", algorithm=name, filmstrip="first,last")
