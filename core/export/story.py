"""A planned story as a file: a film, a still, or the clips and stills of a talk."""

import shutil
from functools import partial
from pathlib import Path

from ..film.compositor import Compositor, lay_over
from ..film.reel import Contents, Excerpt, Reel
from ..media import png, pyav, video
from ..media.metadata import stamp
from ..media.suffixes import TALKS, frame_path, story_kind
from ..utils.files import write_file
from .animation import refuse_strangers, remove_later_frames, sequence_recipe, write_animation
from .options import require_even
from .pieces import IMAGE, IMAGES, Pieces
from .request import Earlier, Progress, ShotSource


def write_story(
    reel: Reel, path: Path, source: ShotSource, scratch: Path, kept: Path, force: bool = False
) -> Progress:
    """The caller has claimed `path`, and the pieces are `kept` in a folder.

    For a deck or a PowerPoint file, this only adds clips and stills to the reel.
    """
    contents = reel.contents()
    kind = story_kind(path)
    if kind == "still":
        yield from _write_still(reel, contents, path, source)
        return
    pieces = Pieces(kept, reel, source, path)
    suffix = ".mp4" if kind in TALKS else path.suffix.lower()
    require_even(path.with_suffix(suffix), contents.size)
    if suffix not in (".mp4", ".webm"):
        files = pieces.files(contents.excerpts, IMAGES)
        yield from pieces.draw(force)
        earlier: Earlier = "force" if force else "remake"
        yield from write_animation(pieces.film(files), path, contents.recipe, earlier)
        return

    clips = list(contents.clips()) if kind in TALKS else [contents.excerpts]
    outputs, recipe = [path], contents.recipe
    stills = {}
    if kind == "clips":
        outputs = [frame_path(path, index + 1) for index in range(len(clips))]
        recipe = sequence_recipe(recipe, path, len(clips))
        refuse_strangers([] if force else outputs)
    elif kind in TALKS:
        outputs = [reel.clip(index) for index in range(len(clips))]
        for index, clip in enumerate(clips):
            stills[reel.still(index)] = clip[-1]
            stills[reel.poster(index)] = clip[0]._replace(end=clip[0].first + 1)
    parts = [pieces.files(clip, suffix) for clip in clips]
    images = {file: pieces.files([frame], IMAGE)[0] for file, frame in stills.items()}
    yield from pieces.draw(force)

    for index, (output, files) in enumerate(zip(outputs, parts, strict=True)):
        seconds = _length(clips[index]) / contents.fps
        sound = _encoded(reel.sound(index), scratch / f"sound{suffix}", seconds, source)
        video.publish(files, output, stamp(recipe), contents.fps, sound)
    for file, image in images.items():
        shutil.copyfile(image, file)
    if kind == "clips":
        remove_later_frames(path, len(clips))


def _length(excerpts: list[Excerpt]) -> int:
    return sum(each.end - each.first for each in excerpts)


def _encoded(wave: Path, path: Path, seconds: float, source: ShotSource) -> Path | None:
    if not wave.exists():
        return None
    if pyav.is_available(path.suffix):
        pyav.encode_sound(wave, path)
    else:
        source.encode_sound(Path(shutil.copy(wave, path.parent)), path, seconds)
    return path


def _write_still(reel: Reel, contents: Contents, path: Path, source: ShotSource) -> Progress:
    """One frame, or a contact sheet."""
    sheet = contents.sheet and reel.image(contents.sheet[0]).copy()
    for index, (name, frame, _) in enumerate(contents.excerpts):
        with Compositor(
            reel.part(name), reel, partial(source.shoot, still=sheet is None)
        ) as compositor:
            image = compositor.frame(frame)
        if contents.sheet and sheet is not None:
            lay_over(sheet, image, contents.sheet[1][index])
        yield index + 1, len(contents.excerpts)
    write_file(path, png.encode(image if sheet is None else sheet, stamp(contents.recipe)))
