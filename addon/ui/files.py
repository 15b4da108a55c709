"""Operators that open and save files."""

from contextlib import closing
from pathlib import Path
from typing import Any, ClassVar

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Menu, OperatorProperties

from ...core import formats
from ...core.formats.trace_file import write_trace
from ...core.media.suffixes import KINDS, kind_of
from ...core.trace.trace import Trace
from ...core.utils.errors import InputError
from ...core.utils.files import sha256_of
from .. import workflow
from ..rendering.fingerprint import is_untouched
from ..stored import store
from ..tasks.forecast import RENDERED, forecast
from ..tasks.showing import showing_new_run
from .base import Base, Task, Work
from .properties import items
from .viewport import own_scene, stop_playing, viewport_camera
from .widgets import note

_OPENED = (*formats.SHAPE_SUFFIXES, ".trace")
_VISIBLESIM = [("fcc", "FCC", "VisibleSim's Catoms3D"), ("skew", "Skew", "VisibleSim's Datoms")]
_LATTICE = EnumProperty(name="Lattice", description="For VisibleSim files", items=_VISIBLESIM)
_READING = EnumProperty(
    name="Lattice",
    description="How the file's coordinates are read",
    items=[
        ("auto", "Automatic", "What the file tells; FCC for a VisibleSim file that does not"),
        *_VISIBLESIM,
        ("world", "World Positions", "Fit a table of positions, at any scale, to the lattice"),
    ],
    options={"SKIP_SAVE"},
)
#: For each button: its label, the usual end of the file's name, and a tooltip.
OUTPUTS = {
    "png": ("Still", ".png", "Render the current step as a PNG, framed for that step"),
    "mp4": ("Video", ".mp4", "Render the animation as an MP4"),
    "blend": (".blend", ".blend", "Save a copy of this file; it plays without Rhombot"),
    "webm": ("WebM", ".webm", "Render the animation as a WebM, which can be transparent"),
    "gif": ("GIF", ".gif", "Render the animation as a GIF"),
    "frames": ("Frames", "-####.png", "Render the animation as numbered PNG files"),
    "svg": ("SVG", ".svg", "Draw the current step, from the current view, as an SVG"),
    "tex": ("TikZ", ".tex", "Draw the current step, from the current view, for LaTeX"),
    "glb": ("glTF", ".glb", "Write the animation as a 3D model"),
    "html": ("Web Page", ".html", "Write one file that plays the run in a browser"),
    "csv": ("Steps CSV", ".csv", "Write every step as a row of a table"),
}


def _file_fields(*suffixes: str) -> dict[str, Any]:
    pattern = ";".join(f"*{suffix}" for suffix in suffixes)
    return {
        "filepath": StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE", "HIDDEN"}),
        "filter_glob": StringProperty(default=pattern, options={"HIDDEN"}),
    }


_CONFIRM = {"check_existing": BoolProperty(default=True, options={"HIDDEN"})}


#: Where the last file went. It is not kept in the scene, which may be sent to others.
_folder: list[Path] = []
#: What the file browser says of the export that it is open for.
_told: list[str] = []


def _path(operator: Any) -> Path:
    if not Path(operator.filepath).name:
        raise InputError("choose a file")
    path = Path(bpy.path.abspath(operator.filepath))
    if not isinstance(operator, Open):
        _folder[:] = [path.parent]
    return path


def _ask(operator: Any, context: Context, name: str = "") -> set[str]:
    if name and _folder and _folder[0].is_dir():
        name = str(_folder[0] / name)
    operator.filepath = operator.filepath or name
    context.window_manager.fileselect_add(operator)
    return {"RUNNING_MODAL"}


class Open(Task, bpy.types.Operator):
    """Open a shape (JSON, CSV, .npy, .xyz, VisibleSim, WebVis, Pathfinder, HybridSim) or a trace"""

    bl_idname = "rhombot.open"
    bl_label = "Open"
    bl_options = {"UNDO"}
    __annotations__ = _file_fields(*_OPENED) | {"lattice": _READING}

    def invoke(self, context: Context, event: Event) -> set[str]:
        self._interactive = True
        if not self.filepath:
            return _ask(self, context)
        if self.filepath.lower().endswith(".xml"):  # Dropped, and its lattice is not known.
            return set(context.window_manager.invoke_props_dialog(self))
        return self.execute(context)

    def execute(self, context: Context) -> set[str]:
        is_long = getattr(self, "_interactive", False) and self.filepath.lower().endswith(".trace")
        return self.start(context) if is_long else super().execute(context)

    def work(self, context: Context) -> Work:
        path = _path(self)
        is_chosen = self.lattice != "auto" and formats.has_lattice(path, self.lattice)
        lattice = self.lattice if is_chosen else None
        found = formats.read(path, lattice, connected=False)
        with own_scene(context) as scene:
            if isinstance(found, Trace):
                yield from self.build(showing_new_run(scene, found))
                store.put(scene, name=path.name)
            else:
                workflow.show_shape(scene, found, path.name)
            source = {"input": path.name, "lattice": lattice, "is_trace": isinstance(found, Trace)}
            store.put_source(scene, source | {"input_sha256": sha256_of(path)})


class Drop(bpy.types.FileHandler):
    """Opens a file that is dropped on the viewport."""

    bl_idname = "RHOMBOT_FH_open"
    bl_label = "Rhombot shape or trace"
    bl_import_operator = Open.bl_idname
    bl_file_extensions = ";".join(_OPENED)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(context.area) and context.area.type == "VIEW_3D"


def draw_import_item(menu: Menu, context: Context) -> None:
    """The entry in File > Import."""
    menu.layout.operator(Open.bl_idname, text="Rhombot Shape or Trace")


class _Save(Base):
    """The file browser calls `check` to complete the name, before it asks about overwriting."""

    bl_options: ClassVar[set[str]] = {"REGISTER"}
    filepath: Any

    def ending(self) -> str:
        raise NotImplementedError

    def check(self, context: Context) -> bool:
        before = self.filepath
        path = Path(self.filepath)
        if path.name and path.suffix.lower() != "." + self.ending().rpartition(".")[2]:
            known = path.suffix.lower() in (*_OPENED, *KINDS)
            self.filepath = str(path.with_suffix("") if known else path) + self.ending()
        return self.filepath != before


class SaveShape(_Save, bpy.types.Operator):
    """Save the shape, or the tiles of the current step"""

    bl_idname = "rhombot.save_shape"
    bl_label = "Save Shape"
    needs = "shape"
    __annotations__ = (
        _file_fields(*formats.WRITTEN.values())
        | _CONFIRM
        | {
            "format": EnumProperty(
                name="Format", items=items(formats.WRITTEN), options={"SKIP_SAVE"}
            ),
            "lattice": _LATTICE,
            "current": BoolProperty(
                name="Current Step", description="Save the step shown, not the start"
            ),
        }
    )

    def ending(self) -> str:
        return formats.WRITTEN[self.format]

    def invoke(self, context: Context, event: Event) -> set[str]:
        return _ask(self, context, "shape.json")

    def run(self, context: Context) -> None:
        scene = context.scene
        at_step = self.current and store.has_run(scene)
        shape = (
            store.trace(scene).at(workflow.current_step(scene)) if at_step else store.shape(scene)
        )
        chosen = self.format if self.properties.is_property_set("format") else None
        formats.write_shape(shape, _path(self), chosen, self.lattice)


class SaveTrace(_Save, bpy.types.Operator):
    """Save the run as a trace, which the command line reads too"""

    bl_idname = "rhombot.save_trace"
    bl_label = "Save Trace"
    needs = "run"
    __annotations__ = _file_fields(".trace") | _CONFIRM

    def ending(self) -> str:
        return ".trace"

    def invoke(self, context: Context, event: Event) -> set[str]:
        return _ask(self, context, "run.trace")

    def run(self, context: Context) -> None:
        write_trace(store.trace(context.scene), _path(self))


class Export(_Save, Task, bpy.types.Operator):
    """Write a picture, a video or a model; the file's suffix picks the format"""

    bl_idname = "rhombot.export"
    bl_label = "Save"
    needs = "shape"
    __annotations__ = (
        _file_fields(*KINDS, ".csv")
        | _CONFIRM
        | {
            "kind": EnumProperty(
                items=[(key, label, text) for key, (label, _, text) in OUTPUTS.items()],
                options={"HIDDEN"},
            )
        }
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return OUTPUTS[properties.kind][2]

    def ending(self) -> str:
        return OUTPUTS[self.kind][1]

    def invoke(self, context: Context, event: Event) -> set[str]:
        stop_playing(context)
        self._interactive = True
        if self.filepath:
            return self.execute(context)
        if self.kind != "csv" and kind_of(Path("run" + self.ending())) in RENDERED:
            _told[:] = [forecast(context.scene, is_untouched(context.scene))]
        else:
            _told.clear()
        return _ask(self, context, "run" + self.ending())

    def draw(self, context: Context) -> None:
        for text in _told:
            note(self.layout, context, text)

    def execute(self, context: Context) -> set[str]:
        return (
            self.start(context)
            if getattr(self, "_interactive", False)
            else super().execute(context)
        )

    def work(self, context: Context) -> Work:
        path = _path(self)
        camera = None if bpy.app.background else viewport_camera(context)
        heard: list[tuple[str, float]] = []

        def aside(title: str, done: float, total: float) -> None:
            heard[:] = [(title.capitalize(), done / total)]

        with closing(workflow.export(context.scene, path, camera, aside)) as progress:
            for done, total in progress:
                own = f"Frame {done} of {total}" if done < total else "Encoding", done / total
                yield heard.pop() if heard else own
        self.report({"INFO"}, f"Wrote {path}")


CLASSES = (Open, Drop, SaveShape, SaveTrace, Export)
