"""Which step each frame shows. A fraction is a step under way, with the rest of its beat."""

import numpy as np

from ..ground.errors import InputError
from ..lattice import Array
from ..runs.summary import EVENTS, event_steps
from ..runs.trace import Trace
from ..settings import Settings
from .beats import Beats

#: Blender's last frame.
MAX_FRAMES = 1_048_574
MAX_PANELS = 100

#: Steps a second that the eye can follow, and tile shifts a second.
_STEP_RATE, _SHIFT_RATE = 5.0, 2.0
_LONGEST_DEFAULT = 30.0
#: Seconds for the camera's closing turn.
_TURN = 2.5


def frame_steps(trace: Trace, settings: Settings) -> Array:
    """The step of every frame of an animation; the first and last are those of the range."""
    first = trace.resolve(settings.from_step)
    last = trace.resolve(settings.to_step)
    if first > last:
        raise InputError(f"the range of steps runs backwards, from {first} to {last}")
    # From here on, time is counted in beats.
    beats = Beats(trace, first, last)
    has_turn = ends_with_turn(trace, settings, last)
    first, last = beats.clock([first, last]).tolist()
    shifts = np.unique(beats.clock(trace.shift_ends))
    inner = shifts[(first < shifts) & (shifts < last)]
    units = len(inner) + 1 if settings.pace == "shift" else last - first
    moving, hold = _frame_counts(units, settings)
    turn = 0
    is_free = settings.is_automatic("hold") and not settings.frames_per_step
    if is_free and has_turn:
        total = moving + 1 + 2 * hold
        turn = turn_frames(total, settings)
        if settings.duration or total + turn > _LONGEST_DEFAULT * settings.fps:
            moving -= turn
    if settings.pace == "shift":
        steps = np.interp(
            np.linspace(0, units, moving + 1), range(units + 1), [first, *inner, last]
        )
    elif settings.pace == "auto" and not settings.frames_per_step:
        steps = first + _speeding_up(units, moving, settings.fps)
    else:
        steps = np.linspace(first, last, moving + 1)
    crowded = bool(settings.duration) and last - first > moving
    glide = settings.glide == "on" or (settings.glide == "auto" and not crowded)
    steps = settled(np.round(steps, 6), glide, *map(beats.clock, _rests(trace)))
    steps[-1] = last
    return np.pad(beats.steps(steps), (hold, hold + turn), mode="edge")


def ends_with_turn(trace: Trace, settings: Settings, last: float) -> bool:
    """A run that ends in a fault has no result to show."""
    is_free = settings.camera == "auto" and settings.view != "flat"
    return is_free and last == len(trace) > 0 and not trace.fault


def turn_frames(total: int, settings: Settings) -> int:
    """None in a video too short for a calm turn."""
    return min(round(_TURN * settings.fps), total // 6) if total >= 3 * settings.fps else 0


def _frame_counts(units: int, settings: Settings) -> tuple[int, int]:
    """How many frames follow the first while steps are taken, and how many each hold has."""
    fps = settings.fps
    hold = round(settings.hold * settings.fps)
    if settings.duration:
        total = max(2, round(settings.duration * fps))
        # The default hold must not eat a short video; one that was asked for is kept if it fits.
        hold = min(hold, total // 8 if settings.is_automatic("hold") else (total - 2) // 2)
        moving = total - 1 - 2 * hold
    elif settings.frames_per_step:
        moving = round(units * settings.frames_per_step)
    else:
        moving = round(units * fps / (_SHIFT_RATE if settings.pace == "shift" else _STEP_RATE))
        if settings.pace == "auto":
            moving = min(moving, max(round(_LONGEST_DEFAULT * fps) - 1 - 2 * hold, 10 * fps))
    total = moving + 1 + 2 * hold
    if total > MAX_FRAMES:
        raise InputError(
            f"this takes {total:,} frames, and Blender's last is {MAX_FRAMES:,}; give a shorter "
            "duration, fewer frames per step, or a range of steps"
        )
    return max(1, moving), hold


def _speeding_up(span: int, frames: int, fps: int) -> Array:
    """Steps done at each frame: slow for some seconds, then faster, and easing off at the end."""
    slow = _STEP_RATE / fps
    if span <= 1.25 * slow * frames or frames < 8:
        return np.linspace(0, span, frames + 1)
    time = np.linspace(0, 1, frames)
    wait = min(0.15, 4 * fps / frames)
    weight = ease((time - wait) / 0.4) * (1 - 0.5 * ease((time - 0.92) / 0.08))
    low = 0.0
    high = 60.0
    for _ in range(50):
        rates = slow * np.exp((middle := (low + high) / 2) * weight)
        low, high = (low, middle) if rates.sum() > span else (middle, high)
    return np.concatenate([[0], np.cumsum(rates)]) * (span / rates.sum())


def ease(value: Array) -> Array:
    """From 0 to 1, gently at both ends."""
    value = np.clip(value, 0, 1)
    return value * value * (3 - 2 * value)


def _rests(trace: Trace) -> list[Array]:
    """The steps between rounds, or for one agent those between shifts and before projections."""
    if trace.agent_count > 1:
        return [trace.round_ends]
    return [trace.shift_ends, event_steps(trace, "projection") - 1]


def settled(clock: Array, glide: bool, *all_rests: Array) -> Array:
    """Frames that skip beats show a whole one, and if possible one of the rests.

    Catching the work at the same stage in every frame is what keeps fast motion from flickering.
    """
    before = np.concatenate([clock[:1], clock[:-1]])
    fast = clock - before > 1
    shown = np.where(fast | (not glide), np.floor(clock), clock)
    for rests in all_rests:
        if len(rests):
            latest = rests[np.maximum(np.searchsorted(rests, clock, "right") - 1, 0)]
            shown = np.where(fast & (before < latest) & (latest <= clock), latest, shown)
    # Rounding one frame down may make the next one skip.
    while (skips := (np.diff(shown, prepend=shown[0]) > 1) & (shown % 1 > 0)).any():
        shown[skips] = np.floor(shown[skips])
    return shown


def strip_event(settings: Settings) -> str | None:
    """The kind of event that a filmstrip has a panel for, unless it lists its steps."""
    kind = settings.filmstrip.strip().removesuffix("s")
    return kind if kind in EVENTS else None


def still_steps(trace: Trace, settings: Settings) -> list[int]:
    """The step of a still, or those of a filmstrip's panels."""
    choice = settings.filmstrip.strip()
    kind = strip_event(settings)
    if not choice:
        return [trace.resolve(settings.step)]
    if kind:
        first = trace.resolve(settings.from_step)
        last = trace.resolve(settings.to_step)
        # A shift is shown just before it begins: the source is tiled, the target empty.
        events = trace.shift_starts - 1 if kind == "shift" else event_steps(trace, kind)
        if kind == "round":
            events = np.union1d(events, first)
        steps = [*events[(first <= events) & (events < last)][: MAX_PANELS + 1].tolist(), last]
    else:
        steps = [trace.resolve(step.strip()) for step in choice.split(",")]
        if steps != sorted(steps):
            raise InputError("the steps of a filmstrip must be in order")
    if len(steps) > MAX_PANELS:
        raise InputError(
            f"a filmstrip has at most {MAX_PANELS} panels; narrow it with from_step and to_step"
        )
    return steps


def panel_name(index: int) -> str:
    """(a), (b), ..., (z), (aa), ..."""
    high, low = divmod(index, 26)
    return f"({chr(96 + high) if high else ''}{chr(97 + low)})"
