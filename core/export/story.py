"""A planned story as a file. Its frames are kept in pieces, so that only what changed is drawn."""

import hashlib
import os
import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import lru_cache, partial
from itertools import groupby, pairwise
from pathlib import Path

from ..film.compositor import Compositor, lay_over
from ..film.reel import Contents, Excerpt, Reel
from ..ground.code_digest import code_digest
from ..ground.files import atomic, hidden, make_folder, write_file
from ..lattice import Array
from ..media import png, pyav, video
from ..media.metadata import stamp
from ..media.suffixes import kind_of
from ..media.whole import is_whole
from .animation import write_animation
from .options import require_even
from .request import Film, Progress, ShotSource

#: A piece lasts so many seconds at most, which is the most that Ctrl+C loses.
_PIECE_SECONDS = 4
#: Pieces that the output no longer has are kept up to this many bytes, in case they come back.
_SPARE_BYTES = 100 << 20
_PNGS = ".zip"


def write_story(
    reel: Reel, path: Path, source: ShotSource, scratch: Path, force: bool = False
) -> Progress:
    """The caller has claimed `path`. With `force`, no kept piece is used."""
    contents = reel.contents()
    if kind_of(path) == "still":
        yield from _write_still(reel, contents, path, source)
        return
    require_even(path, contents.size)
    suffix = path.suffix.lower() if path.suffix.lower() in (".mp4", ".webm") else _PNGS
    folder = hidden(path, "pieces")
    if force:
        shutil.rmtree(folder, ignore_errors=True)
    make_folder(folder)
    way = code_digest(), source.name, suffix != _PNGS and pyav.is_available(suffix)
    pieces = list(_pieces(contents))
    files = [
        folder / (hashlib.sha256(repr((way, piece)).encode()).hexdigest()[:32] + suffix)
        for piece in pieces
    ]

    missing = {
        file: piece for file, piece in zip(files, pieces, strict=True) if not _is_whole(file)
    }
    total = sum(piece.end - piece.first for piece in missing.values())
    done = 0
    for name, own in groupby(missing.items(), lambda pair: pair[1].part):
        with Compositor(reel.part(name), reel, partial(source.shoot, still=False)) as compositor:
            for file, piece in own:
                with closing(_write_piece(compositor, piece, file, contents, source)) as progress:
                    yield from ((done + count, total) for count, _ in progress)
                done += piece.end - piece.first

    length = sum(piece.end - piece.first for piece in pieces)
    if suffix == _PNGS:
        film = _film(contents, length, _KeptFrames(files, pieces).frame, source)
        yield from write_animation(film, path, contents.recipe, "force" if force else "remake")
    else:
        sound = (
            _sound(reel, scratch / f"sound{suffix}", length / contents.fps, source)
            if contents.has_sound
            else None
        )
        video.publish(files, path, stamp(contents.recipe), contents.fps, sound)
    _prune(folder, files)


def _pieces(contents: Contents) -> Iterator[Excerpt]:
    most = _PIECE_SECONDS * contents.fps
    for part, first, end in contents.excerpts:
        for start in range(first, end, most):
            yield Excerpt(part, start, min(start + most, end))


def _is_whole(file: Path) -> bool:
    if file.suffix != _PNGS:
        return is_whole(file)
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
        return archive.testzip() is None
    return False


def _film(
    contents: Contents, length: int, frame: Callable[[int], Array], source: ShotSource
) -> Film:
    return Film(
        length,
        contents.size,
        contents.fps,
        frame,
        source.name.rpartition(" ")[2],
        contents.ground,
        contents.is_transparent,
        source.encode,
        may_overlap=True,
    )


def _write_piece(
    compositor: Compositor, piece: Excerpt, file: Path, contents: Contents, source: ShotSource
) -> Progress:
    film = _film(
        contents, piece.end - piece.first, lambda n: compositor.frame(piece.first + n), source
    )
    if file.suffix != _PNGS:
        # A frame of Cycles is worth keeping by itself.
        yield from write_animation(film, file, {}, "resume" if compositor.is_slow else "remake")
        return
    shown = None
    with atomic(file) as draft, zipfile.ZipFile(draft, "w") as archive:
        for index in range(film.length):
            image = film.frame(index)
            if image is not shown:
                archive.writestr(str(index), png.encode(image, "", png.QUICKEST))
                shown = image
            yield index + 1, film.length


class _KeptFrames:
    """The frames of pieces that are archives of images. One like the last is not in them."""

    def __init__(self, files: list[Path], pieces: list[Excerpt]) -> None:
        self._places: list[tuple[Path, str]] = []
        for file, piece in zip(files, pieces, strict=True):
            with zipfile.ZipFile(file) as archive:
                firsts = [*map(int, archive.namelist()), piece.end - piece.first]
            for first, end in pairwise(firsts):
                self._places += [(file, str(first))] * (end - first)
        self._read = lru_cache(maxsize=1)(_read_frame)

    def frame(self, index: int) -> Array:
        return self._read(*self._places[index])


def _read_frame(file: Path, name: str) -> Array:
    with zipfile.ZipFile(file) as archive:
        return png.decode(archive.read(name))


def _sound(reel: Reel, path: Path, seconds: float, source: ShotSource) -> Path:
    if pyav.is_available(path.suffix):
        pyav.encode_sound(reel.sound, path)
    else:
        source.encode_sound(Path(shutil.copy(reel.sound, path.parent)), path, seconds)
    return path


def _prune(folder: Path, used: list[Path]) -> None:
    """The pieces that have been unused for longest go first, with all that a killed job left."""
    for file in used:
        os.utime(file)
    spare = 0
    for file in sorted(set(folder.iterdir()) - set(used), key=os.path.getmtime, reverse=True):
        spare += file.stat().st_size
        if file.is_dir():
            shutil.rmtree(file, ignore_errors=True)
        elif spare > _SPARE_BYTES or file.name.startswith("."):
            file.unlink(missing_ok=True)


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
