"""Which way an export will take, why, and about how long."""

import os

from bpy.types import Scene

from ...core.picture.looks import LOOKS
from ..blocks import owned
from ..building import surroundings
from ..rendering import films
from ..rendering.opengl import context
from ..rendering.renderer import picture_size
from ..stored import store

#: The kinds of output that have two ways.
RENDERED = ("still", "video", "sequence")
#: From the benchmarks: samples a second for each core in Cycles, and pixels a second with OpenGL.
_SAMPLE_RATE, _LIT_SLOWER, _PIXEL_RATE = 1.6e6, 2.5, 2e7


def slow_because(scene: Scene, is_untouched: bool = True) -> str | None:
    """None if OpenGL will draw it. To know whether the scene `is_untouched` takes a moment."""
    if LOOKS[store.settings(scene).look].lit:
        return "this look is lit"
    ours = set(owned.objects(scene))
    own = next((item for item in scene.objects if item not in ours), None)
    if own:
        return f"the scene holds your own {own.name}"
    if not surroundings.has_own_camera(scene):
        return "the camera is yours"
    if not context.is_wanted():
        return f"{context.SWITCH} is 0"
    return None if is_untouched else "the scene was edited"


def forecast(scene: Scene, is_untouched: bool = True) -> str:
    """In a sentence or two."""
    reason = slow_because(scene, is_untouched)
    width, height = picture_size(scene)
    frames = len(films.all_frames(scene))
    if reason is None:
        seconds = frames * (width * height / _PIXEL_RATE + len(store.shape(scene)) / 250_000)
        return f"OpenGL draws this: a video takes about {_duration(seconds)}."
    look = LOOKS[store.settings(scene).look]
    sample = (
        width * height / _SAMPLE_RATE / (os.cpu_count() or 1) * (_LIT_SLOWER if look.lit else 1)
    )
    samples = scene.cycles.samples
    is_default = samples == surroundings.default_samples(look)
    still = sample * (surroundings.default_samples(look, still=True) if is_default else samples)
    return (
        f"Blender renders this, since {reason}: a still takes about {_duration(still)}, "
        f"and a video up to {_duration(sample * samples * frames)}."
    )


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} hours"
