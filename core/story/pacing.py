"""Which step each frame shows. A fraction is a step under way, with the rest of its beat."""

from itertools import pairwise

import numpy as np

from ..lattice import Array
from ..picture.beats import Beats
from ..picture.easing import ease
from ..settings import Settings
from ..trace.stages import stages_of
from ..trace.summary import EVENTS, event_steps
from ..trace.trace import Trace
from ..utils.errors import InputError
from .change import Change, visible_change

#: Blender's last frame.
MAX_FRAMES = 1_048_574
MAX_PANELS = 100

#: Steps a second that the eye can follow, and tile shifts a second.
_STEP_RATE, _SHIFT_RATE = 5.0, 2.0
_LONGEST_DEFAULT = 30.0
#: Seconds for the camera's closing turn.
_TURN = 2.5
#: The agent can be followed among so many tiles, and no longer among so many.
_FOLLOWED = (220, 500)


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
    is_paced = settings.pace == "auto" and not settings.frames_per_step
    is_free = settings.is_automatic("hold") and not settings.frames_per_step
    if is_free and has_turn:
        total = moving + 1 + 2 * hold
        turn = turn_frames(total, settings)
        if settings.duration or total + turn > _LONGEST_DEFAULT * settings.fps:
            moving -= turn
    stops = beats.clock(stage_ends(trace))
    stops = stops[(first < stops) & (stops < last)] if is_paced else stops[:0]
    rest = min(hold, moving // (8 * len(stops))) if len(stops) else 0
    is_short = moving + 2 * hold + turn + rest * len(stops) < _LONGEST_DEFAULT * settings.fps
    if settings.duration or not is_short:
        moving -= rest * len(stops)
    if settings.pace == "shift":
        steps = np.interp(
            np.linspace(0, units, moving + 1), range(units + 1), [first, *inner, last]
        )
    elif is_paced:
        steps = _by_change(trace, beats, [first, *stops.tolist(), last], moving, rest, settings.fps)
    else:
        steps = np.linspace(first, last, moving + 1)
    crowded = bool(settings.duration) and last - first > moving
    glide = settings.glide == "on" or (settings.glide == "auto" and not crowded)
    steps = settled(np.round(steps, 6), glide, *map(beats.clock, _rests(trace)), stops)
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


def stage_ends(trace: Trace) -> Array:
    """The steps at which one stage of a chain is over and the next begins."""
    return np.unique(np.array([stage.since for stage in stages_of(trace)[1:]], dtype=np.int64))


def _by_change(
    trace: Trace, beats: Beats, ends: list[int], frames: int, rest: int, fps: int
) -> Array:
    """The clock in each frame, with a rest between stages, if there is room for that."""
    slow = _STEP_RATE / fps
    ends = ends if rest else [ends[0], ends[-1]]
    stages = list(pairwise(ends))
    if ends[-1] - ends[0] <= 1.25 * slow * frames or frames < 8:
        changes = [Change(np.array(stage), np.array([0, stage[1] - stage[0]])) for stage in stages]
        weights = np.array([change.done[-1] for change in changes], dtype=float)
        opening = None
    else:
        changes = [visible_change(trace, beats, *stage) for stage in stages]
        # Each stage gets a fair share, even if another has far more to show.
        weights = np.array([change.done[-1] for change in changes]) ** 0.7
        weights = np.maximum(weights, 0.12 * weights.sum())
        following = float(np.interp(np.log(len(trace.start)), np.log(_FOLLOWED), (1, 0)))
        opening = following * min(4 * fps, 0.15 * frames)

    spare = frames - len(stages)
    shares = np.round(np.cumsum(weights + 1e-9) / (weights + 1e-9).sum() * spare).astype(int)
    parts = [np.array(ends[:1], dtype=float)]
    for change, count in zip(changes, 1 + np.diff(shares, prepend=0), strict=True):
        if len(parts) > 1:
            parts.append(np.full(rest, change.clock[0]))
        if opening is None:
            parts.append(np.linspace(change.clock[0], change.clock[1], count + 1)[1:])
        else:
            parts.append(_evenly(change, count, opening if len(parts) == 1 else 0, slow, fps))
    return np.concatenate(parts)


def _evenly(change: Change, frames: int, opening: float, slow: float, fps: int) -> Array:
    """The clock after each frame: slow for an opening, and then so that each shows as much."""
    time = np.arange(frames)
    # The pace doubles so often that it is up to speed within a second or two.
    doubling = 0.02 * min(fps, frames / 10) + opening / 16
    rates = slow * 2 ** np.clip((time - opening) / doubling, 0, 60)
    gathering = np.minimum(change.clock[0] + np.cumsum(rates), change.clock[-1])
    done = np.interp(gathering, change.clock, change.done)
    needed = (change.done[-1] - done) / np.maximum(frames - 1 - time, 1)
    is_up_to_speed = (np.diff(done, prepend=0) >= needed) & (time >= opening)
    taken = int(np.argmax(is_up_to_speed | (time >= frames // 2)))

    rates = 1 - 0.5 * ease((time[taken:] / frames - 0.92) / 0.08)
    begun = done[taken - 1] if taken else 0
    evenly = begun + (change.done[-1] - begun) * np.cumsum(rates) / rates.sum()
    clock = np.append(gathering[:taken], np.interp(evenly, change.done, change.clock))
    clock[-1] = change.clock[-1]
    return clock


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
