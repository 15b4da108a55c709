"""The cache of a story's frames. All its outputs are joined from these pieces."""

import hashlib
import os
import shutil
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import lru_cache, partial
from itertools import groupby, pairwise
from pathlib import Path

from ..film.compositor import Compositor
from ..film.reel import Contents, Excerpt, Reel
from ..lattice import Array
from ..media import png, pyav
from ..media.whole import is_whole
from ..utils.code_digest import code_digest
from ..utils.files import atomic, make_folder, replace_patiently, write_file
from .animation import write_animation
from .request import Film, Progress, ShotSource

FOLDER = ".rhombot-pieces"
#: A piece is a video, one image, or an archive of images.
IMAGE, IMAGES = ".png", ".zip"
#: A piece lasts so many seconds at most, which is the most that Ctrl+C loses.
_PIECE_SECONDS = 4
#: Pieces that are not used are kept up to this many bytes, in case they come back; and all are
#: for so many seconds, since another job may be about to join them.
_SPARE_BYTES, _IN_USE_SECONDS = 100 << 20, 6 * 3600


class Pieces:
    """Ask for all the `files` that an output needs, and then `draw` those that are missing."""

    def __init__(self, folder: Path, reel: Reel, source: ShotSource, output: Path) -> None:
        self._folder = folder
        self._reel = reel
        self._contents = reel.contents()
        self._source = source
        # Two jobs may draw one piece at once, so each does so under a name of its own.
        self._writer = hashlib.sha256(os.fsencode(output.absolute())).hexdigest()[:8]
        self._wanted: dict[Path, Excerpt] = {}

    def files(self, excerpts: Iterable[Excerpt], suffix: str) -> list[Path]:
        """Each is named by the digest of all that decides it."""
        is_by_pyav = suffix not in (IMAGE, IMAGES) and pyav.is_available(suffix)
        way = code_digest(), self._source.name, is_by_pyav
        most = _PIECE_SECONDS * self._contents.fps
        files = []
        for part, first, end in excerpts:
            for start in range(first, end, most):
                piece = Excerpt(part, start, min(start + most, end))
                name = hashlib.sha256(repr((way, piece)).encode()).hexdigest()[:32]
                files.append(self._folder / (name + suffix))
                self._wanted[files[-1]] = piece
        return files

    def draw(self, force: bool) -> Progress:
        """With `force`, no kept piece is used."""
        make_folder(self._folder)
        for file in self._wanted:
            with suppress(OSError):
                os.utime(file)
        parts = [piece.part for piece in self._wanted.values()]
        missing = sorted(
            (pair for pair in self._wanted.items() if force or not _is_whole(pair[0])),
            key=lambda pair: (parts.index(pair[1].part), pair[1].first),
        )
        total = sum(piece.end - piece.first for _, piece in missing)
        done = 0
        shoot = partial(self._source.shoot, still=False)
        for name, own in groupby(missing, lambda pair: pair[1].part):
            with Compositor(self._reel.part(name), self._reel, shoot) as compositor:
                for file, piece in own:
                    draft = file.with_name(f".{self._writer}-{file.name}")
                    with closing(self._write(compositor, piece, draft)) as progress:
                        yield from ((done + count, total) for count, _ in progress)
                    replace_patiently(draft, file)
                    done += piece.end - piece.first
        with suppress(OSError):  # Another job may be tidying too.
            self._prune()

    def film(self, files: list[Path]) -> Film:
        """The frames of drawn pieces that are archives of images."""
        places = list(self._places(files))
        read = lru_cache(maxsize=1)(_read_frame)
        return _film(self._contents, len(places), lambda n: read(*places[n]), self._source)

    def _places(self, files: list[Path]) -> Iterator[tuple[Path, str]]:
        """A frame like the last is not in the archive."""
        for file in files:
            piece = self._wanted[file]
            with zipfile.ZipFile(file) as archive:
                firsts = [*map(int, archive.namelist()), piece.end - piece.first]
            for first, end in pairwise(firsts):
                yield from [(file, str(first))] * (end - first)

    def _write(self, compositor: Compositor, piece: Excerpt, file: Path) -> Progress:
        length = piece.end - piece.first
        film = _film(
            self._contents, length, lambda n: compositor.frame(piece.first + n), self._source
        )
        if file.suffix == IMAGE:
            write_file(file, png.encode(png.flatten(film.frame(0), film.ground), ""))
        elif file.suffix == IMAGES:
            yield from _write_images(film, file)
        else:
            # A frame of Cycles is worth keeping by itself.
            yield from write_animation(film, file, {}, "resume" if compositor.is_slow else "remake")

    def _prune(self) -> None:
        """The pieces that have been unused for longest go first, with what a killed job left."""
        spare = 0
        unused = set(self._folder.iterdir()) - set(self._wanted)
        for file in sorted(unused, key=os.path.getmtime, reverse=True):
            spare += file.stat().st_size
            if time.time() - file.stat().st_mtime < _IN_USE_SECONDS:
                continue
            if file.is_dir():
                shutil.rmtree(file)
            elif spare > _SPARE_BYTES or file.name.startswith("."):
                file.unlink()


def _is_whole(file: Path) -> bool:
    if file.suffix != IMAGES:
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


def _write_images(film: Film, file: Path) -> Progress:
    shown = None
    with atomic(file) as draft, zipfile.ZipFile(draft, "w") as archive:
        for index in range(film.length):
            image = film.frame(index)
            if image is not shown:
                archive.writestr(str(index), png.encode(image, "", png.QUICKEST))
                shown = image
            yield index + 1, film.length


def _read_frame(file: Path, name: str) -> Array:
    with zipfile.ZipFile(file) as archive:
        return png.decode(archive.read(name))
