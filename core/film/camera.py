"""A story's camera track. At rest it depends on the stage alone, so passages join."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..picture.camera.path import CameraPath, CameraTrack, camera_axes, gentle_path, looks_down
from ..picture.easing import pinned, smooth
from ..picture.frames import Frames
from ..picture.geometry import node_positions
from ..picture.layout import gliding_agents
from ..picture.selected import Selected
from ..settings import Settings
from ..shapes.selection import AGENT, Selection
from ..story.cues import Aim
from ..trace.annotations import Annotation
from ..trace.trace import Trace

#: Room beyond the tiles for an agent and its load, in tiles.
_FOR_THE_AGENT = 0.55
_AROUND_A_SELECTION = 1.5
_FOLLOWING_SECONDS = 0.5


class Move(NamedTuple):
    """From one aim to another, and how far that has come in each frame."""

    before: Aim
    after: Aim
    done: Array

    def between(self, value: Callable[[Aim], Array | float]) -> Array:
        """A value in each frame. It may have several numbers, in a row."""
        old, new = np.asarray(value(self.before)), np.asarray(value(self.after))
        done = self.done[:, None] if max(old.ndim, new.ndim) == 2 else self.done
        return old * (1 - done) + new * done


class Subject(NamedTuple):
    """A run in the frames of a passage."""

    trace: Trace
    steps: Array
    explode: Array


class Window(NamedTuple):
    """In pixels: a pane's size, the rows kept free above and below, and its narrowest width."""

    size: tuple[int, int]
    above: int
    below: int
    narrow: int
    #: For each frame, how far it has narrowed.
    narrowing: Array


def angles_of(move: Move, settings: Settings, usual: tuple[float, float]) -> CameraTrack:
    """The angles in each frame, from the `usual` ones where an aim has none."""
    if looks_down(settings):
        return CameraTrack(np.full(len(move.done), 180.0), np.full(len(move.done), 90.0))
    azimuth, elevation = usual
    if settings.is_automatic("azimuth") and move.after.azimuth is not None:
        # The author does not know where Rhombot began, so it goes the short way.
        azimuth += 360 * round((move.after.azimuth - azimuth - move.before.turned) / 360)
    return CameraTrack(
        move.between(lambda aim: aim.turned + (azimuth if aim.azimuth is None else aim.azimuth)),
        move.between(lambda aim: elevation if aim.elevation is None else aim.elevation),
    )


def camera_tracks(
    subjects: list[Subject], move: Move, angles: CameraTrack, settings: Settings, window: Window
) -> list[CameraPath]:
    """One for each run, all at one scale."""
    width, height = window.size
    tall = max(height - window.above - window.below, 16)
    paths = [_framed(each, angles, settings, (width, tall)) for each in subjects]
    whole = np.max([path.half_height for path in paths], axis=0)
    if window.narrowing.any():
        narrow = [_framed(each, angles, settings, (window.narrow, tall)) for each in subjects]
        whole += window.narrowing * (np.max([path.half_height for path in narrow], axis=0) - whole)
    widths = width + window.narrowing * (window.narrow - width)
    axes = camera_axes(angles.azimuth, angles.elevation)

    def scale(aim: Aim) -> Array:
        if aim.fitted:
            points = node_positions(np.array(aim.fitted), settings.explode)
            across, up = np.abs(axes[:, :2] @ points.T).max(axis=2).T + _AROUND_A_SELECTION
            return np.log(np.maximum(up, across * tall / widths))
        return np.log((whole + _FOR_THE_AGENT) / (aim.zoom or settings.zoom))

    half_height = np.exp(move.between(scale)) * height / tall
    # A narrow pane is cut on its right, so the shape goes to the left.
    aside = axes[:, 0] * ((width - widths) / height * half_height)[:, None]
    tracks = []
    for index, (subject, path) in enumerate(zip(subjects, paths, strict=True)):
        usual = AGENT if settings.camera == "agent" else None
        centres = {
            aim: _centres(subject, aim.at[index] if aim.at else usual, path.target, settings)
            for aim in (move.before, move.after)
        }
        path = path.at_scale(whole)
        tracks.append(
            path._replace(
                target=move.between(centres.__getitem__) + aside,
                half_height=half_height,
                offset=np.array([0, (window.below - window.above) / height]),
            )
        )
    return tracks


def _framed(
    subject: Subject, angles: CameraTrack, settings: Settings, size: tuple[int, int]
) -> CameraPath:
    """With all the tiles in a picture of this size, whether they are shown or not."""
    trace, steps, explode = subject
    stays = trace.all_stays
    is_fixed = settings.camera in ("fixed", "top")

    def points(frame: int) -> Array:
        step = steps[frame]
        rows = is_fixed | ((stays.since <= np.ceil(step)) & (np.floor(step) < stays.until))
        nodes = stays.node[rows] if rows.any() else trace.agent_nodes([int(step)])
        return node_positions(nodes, explode[frame])

    plain = Settings(
        size="{}x{}".format(*np.maximum(size, 16)),
        fps=settings.fps,
        projection=settings.projection,
        view=settings.view,
    )
    changes = (steps, explode, angles.azimuth, angles.elevation)
    return gentle_path(plain, points, angles, not any(np.ptp(each) for each in changes))


def _centres(subject: Subject, at: Selection | None, usual: Array, settings: Settings) -> Array:
    """The middle of a selection in each frame. It is followed gently, and exactly at both ends."""
    if at is None:
        return usual
    way = -1 if subject.steps[-1] < subject.steps[0] else 1
    frames = Frames.of(subject.trace, Settings(), subject.steps[::way])
    selected = Selected.of(frames, Annotation("label", "", (at,)), at)
    agents = gliding_agents(frames)
    centres = usual[::way].copy()
    for frame, explode in enumerate(subject.explode[::way]):
        nodes = selected.during(frame, frame).nodes_in(frame, agents)
        if len(nodes):
            centres[frame] = node_positions(nodes.mean(axis=0), explode)
        elif 0 < frame < len(centres) - 1:
            centres[frame] = centres[frame - 1]
    reach = max(round(_FOLLOWING_SECONDS * settings.fps), 1)
    return pinned(smooth(centres, reach), [centres[0], centres[-1]], reach)[::way]
