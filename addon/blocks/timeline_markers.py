"""Rhombot's markers on a scene's timeline, among those of the user."""

import json
from collections.abc import Iterable

from bpy.types import Scene


def replace_markers(scene: Scene, record: str, wanted: Iterable[tuple[str, int]]) -> str:
    """Replace those of an earlier `record` by these names and frames, and give the new record.

    One to which the user has bound a camera is a cut, and stays.
    """
    markers = scene.timeline_markers
    ours = json.loads(record)
    for marker in [each for each in markers if [each.name, each.frame] in ours and not each.camera]:
        markers.remove(marker)
    added = [markers.new(name, frame=frame) for name, frame in wanted]
    for marker in added:
        marker.select = False
    return json.dumps([[marker.name, marker.frame] for marker in added])
