"""Operators that simulate, and that move through a run."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties

from ...core.algorithms import ALGORITHMS
from ...core.automata.accepted_families import warn_of_idle_agents
from ...core.automata.algorithm import Algorithm
from ...core.checks.replaying import replaying
from ...core.formats.loader import AlgorithmSource, is_file_name, load_algorithm
from ...core.shapes.configuration import Configuration
from ...core.simulation.options import RUN_OPTIONS, RunOptions
from ...core.simulation.simulator import Simulation, arranging
from ...core.trace.summary import EVENTS
from ...core.utils.errors import InputError, RhombotError, warn, warnings_to
from .. import workflow
from ..stepping import NoSuchEvent
from ..stored import store
from ..tasks.showing import applying_settings, showing_new_run
from ..tasks.texts import load_text
from .base import Base, Task, Work, titled
from .run_options import options_of
from .shape import ONCE, given
from .viewport import frame_view, inputs_of, show_all_frames, stop_playing


def _algorithm(choice: str, inputs: Any) -> Algorithm:
    if choice == "text":
        if not inputs.algorithm_text:
            raise InputError("choose the text block that holds your algorithm")
        return load_text(inputs.algorithm_text)
    if choice == "file":
        if not is_file_name(inputs.algorithm_file):
            raise InputError("choose the .py file that holds your algorithm")
        return load_algorithm(bpy.path.abspath(inputs.algorithm_file))
    return load_algorithm(choice)


def _source(scene: bpy.types.Scene, choice: str, options: RunOptions) -> dict[str, Any] | None:
    source = store.source(scene)
    inputs = inputs_of(scene)
    if not source or source.get("is_trace") or choice == "text":
        return None
    code = AlgorithmSource.named(
        bpy.path.abspath(inputs.algorithm_file) if choice == "file" else choice
    )
    earlier = dict.fromkeys(RUN_OPTIONS)
    own = {"algorithm": code.name, "algorithm_sha256": code.digest}
    return source | earlier | options.given() | own


def _trial_run(start: Configuration, algorithm: Algorithm, options: RunOptions) -> Work:
    work = arranging(start, algorithm, options.max_steps)
    while True:
        with warnings_to(lambda text: None):  # The run itself gives them.
            steps = next(work, None)
        if steps is None:
            return
        yield f"Placing the target: {steps:,} steps", -1.0


class Simulating(Task):
    """Mixed into the operators that end by running an algorithm on the scene's shape."""

    shares_window = True

    def invoke(self, context: Context, event: Event) -> set[str]:
        self._play = not bpy.app.background
        return self.start(context)

    def simulate(self, context: Context, choice: str, tell_of_move: bool = True) -> Work:
        inputs = inputs_of(context.scene)
        start = store.shape(context.scene)
        algorithm = _algorithm(choice, inputs)
        options = options_of(context.scene, algorithm)
        source = _source(context.scene, choice, options)
        if any(stage.arrange for stage in algorithm.stages):
            yield from _trial_run(start, algorithm, options)
        simulation = Simulation(start, algorithm, options=options)
        warn_of_idle_agents(start, algorithm)
        for remark in simulation.remarks(tell_of_move):
            warn(remark)
        while not simulation.advance(20_000):
            yield f"{simulation.steps:,} steps", -1.0
        # The user may have edited, undone or switched scenes meanwhile.
        if not store.has_shape(context.scene) or store.shape(context.scene) != start:
            raise RhombotError("the shape changed during the run; simulate again")
        trace = simulation.trace()
        stop_playing(context)
        yield from self.build(showing_new_run(context.scene, trace))
        store.put_source(context.scene, source)
        if trace.fault:
            store.put(context.scene, agent=None)  # So that the inspector shows whose it is.
        frame_view(context, context.scene)
        if trace.fault:
            self.report({"WARNING"}, str(trace.fault))
        elif getattr(self, "_play", False):
            bpy.ops.screen.animation_play()


class Simulate(Simulating, bpy.types.Operator):
    """Run the algorithm on the shape, and animate it"""

    bl_idname = "rhombot.simulate"
    bl_label = "Simulate"
    needs = "shape"
    __annotations__ = {
        "algorithm": StringProperty(name="Algorithm", description=", ".join(ALGORITHMS), **ONCE)
    }

    @classmethod
    def missing(cls, context: Context) -> str | None:
        message = super().missing(context)
        if not message and len(workflow.pieces(store.shape(context.scene))) > 1:
            return "Connect the highlighted tiles, or keep the largest piece"
        return message

    def work(self, context: Context) -> Work:
        return self.simulate(context, given(self, context, "algorithm"))


class Verify(Task, bpy.types.Operator):
    """Replay the stored run under the rules of the model"""

    bl_idname = "rhombot.verify"
    bl_label = "Verify"
    needs = "run"
    bl_options = {"REGISTER"}

    def invoke(self, context: Context, event: Event) -> set[str]:
        return self.start(context)

    def work(self, context: Context) -> Work:
        trace = store.trace(context.scene)
        if fault := (yield from titled("Verifying", replaying(trace))):
            raise RhombotError(str(fault))
        self.report({"INFO"}, f"All {len(trace):,} steps are legal")


class Jump(Base, bpy.types.Operator):
    """Go to the next or previous event of the run"""

    bl_idname = "rhombot.jump"
    bl_label = "Jump"
    needs = "run"
    bl_options = {"UNDO_GROUPED"}
    __annotations__ = {
        "kind": EnumProperty(name="Kind", items=[(kind, kind.title(), "") for kind in EVENTS]),
        "forward": BoolProperty(name="Forward", default=True),
    }

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return f"Go to the {'next' if properties.forward else 'previous'} {properties.kind}"

    def execute(self, context: Context) -> set[str]:
        return self.guarded(lambda: self._jump(context))

    def _jump(self, context: Context) -> set[str]:
        stop_playing(context)
        try:
            workflow.jump(context.scene, self.kind, self.forward)
        except NoSuchEvent as end:  # No reason for a popup.
            self.report({"INFO"}, str(end).capitalize())
            return {"CANCELLED"}
        return {"FINISHED"}


class Apply(Task, bpy.types.Operator):
    """Update the scene with these settings, without simulating"""

    bl_idname = "rhombot.apply"
    bl_label = "Apply"
    needs = "shape"

    def invoke(self, context: Context, event: Event) -> set[str]:
        stop_playing(context)
        return self.start(context)

    def work(self, context: Context) -> Work:
        yield from self.build(applying_settings(context.scene))
        store.put(context.scene, problem=None)
        show_all_frames(context)


CLASSES = (Simulate, Verify, Jump, Apply)
