"""Operators that simulate, and that move through a run."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ...core.algorithms import ALGORITHMS
from ...core.automaton import Algorithm
from ...core.errors import InputError, RhombotError
from ...core.loader import AlgorithmSource, is_file_name, load_algorithm
from ...core.simulator import Simulation
from ...core.summary import EVENTS
from ...core.verify import verify_trace
from .. import store, workflow
from .base import Base, Task, Work, frame_view
from .shape import ONCE, given


def _algorithm(choice: str, inputs: Any) -> Algorithm:
    if choice == "text":
        if not inputs.algorithm_text:
            raise InputError("choose the text block that holds your algorithm")
        return AlgorithmSource(inputs.algorithm_text.name, inputs.algorithm_text.as_string()).load()
    if choice == "file":
        if not is_file_name(inputs.algorithm_file):
            raise InputError("choose the .py file that holds your algorithm")
        return load_algorithm(bpy.path.abspath(inputs.algorithm_file))
    return load_algorithm(choice)


def _source(scene: bpy.types.Scene, choice: str) -> dict[str, Any] | None:
    source, inputs = store.source(scene), scene.rhombot
    if not source or source.get("is_trace") or choice == "text":
        return None
    name = bpy.path.basename(inputs.algorithm_file if choice == "file" else choice)
    return source | {"algorithm": name, "max_steps": inputs.max_steps}


class Simulate(Task, bpy.types.Operator):
    """Run the algorithm on the shape, and animate it"""

    bl_idname, bl_label, needs = "rhombot.simulate", "Simulate", "shape"
    __annotations__ = {
        "algorithm": StringProperty(name="Algorithm", description=", ".join(ALGORITHMS), **ONCE)
    }
    shares_window = True

    @classmethod
    def missing(cls, context: Any) -> str | None:
        message = super().missing(context)
        if not message and len(workflow.pieces(store.shape(context.scene))) > 1:
            return "Connect the highlighted tiles, or keep the largest piece"
        return message

    def invoke(self, context: Any, event: Any) -> set[str]:
        self._play = not bpy.app.background
        return self.start(context)

    def work(self, context: Any) -> Work:
        inputs, start = context.scene.rhombot, store.shape(context.scene)
        choice = given(self, context, "algorithm")
        algorithm, source = _algorithm(choice, inputs), _source(context.scene, choice)
        simulation = Simulation(start, algorithm, inputs.max_steps or None)
        while not simulation.advance(20_000):
            yield f"{simulation.steps:,} steps", -1.0
        # The user may have edited, undone or switched scenes meanwhile.
        if not store.has_shape(context.scene) or store.shape(context.scene) != start:
            raise RhombotError("the shape changed during the run; simulate again")
        trace = simulation.trace()
        workflow.show_new_run(context.scene, trace)
        store.put_source(context.scene, source)
        frame_view(context, context.scene)
        if trace.fault:
            self.report({"WARNING"}, str(trace.fault))
        if getattr(self, "_play", False) and context.screen.is_animation_playing == bool(
            trace.fault
        ):
            bpy.ops.screen.animation_play()  # It toggles: play a good run, rest on a fault.


class Verify(Base, bpy.types.Operator):
    """Replay the stored run under the rules of the model"""

    bl_idname, bl_label, needs = "rhombot.verify", "Verify", "run"
    bl_options = {"REGISTER"}

    def run(self, context: Any) -> None:
        trace = store.trace(context.scene)
        if fault := verify_trace(trace):
            raise RhombotError(str(fault))
        self.report({"INFO"}, f"All {len(trace):,} steps are legal")


class Jump(Base, bpy.types.Operator):
    """Go to the next or previous event of the run"""

    bl_idname, bl_label, needs = "rhombot.jump", "Jump", "run"
    bl_options = {"UNDO_GROUPED"}
    __annotations__ = {
        "kind": EnumProperty(name="Kind", items=[(kind, kind.title(), "") for kind in EVENTS]),
        "forward": BoolProperty(name="Forward", default=True),
    }

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return f"Go to the {'next' if properties.forward else 'previous'} {properties.kind}"

    def run(self, context: Any) -> None:
        if context.screen and context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        workflow.jump(context.scene, self.kind, self.forward)


class Apply(Base, bpy.types.Operator):
    """Build the scene again with these settings, without simulating"""

    bl_idname, bl_label, needs = "rhombot.apply", "Apply", "shape"

    def run(self, context: Any) -> None:
        workflow.apply_settings(context.scene)
        store.put(context.scene, problem=None)


CLASSES = (Simulate, Verify, Jump, Apply)
