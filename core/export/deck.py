"""A talk as one HTML file, which holds its clips, its stills and a live player for each run."""

import base64
import json
from pathlib import Path
from string import Template

from ..film.reel import Reel
from ..media.metadata import stamp
from ..page.document import common_parts, escaped, read
from ..utils.files import atomic


def write_deck(reel: Reel, path: Path) -> None:
    """From a reel that has its clips and stills. One clip at a time is in memory."""
    contents = reel.contents()
    data = json.loads(reel.views.read_bytes()) | {
        "slides": [slide._asdict() for slide in contents.slides],
        "fps": contents.fps,
        "ground": contents.ground,
    }
    title = contents.slides[0].title or path.stem
    # A frame within the deck falls under the deck's policy too.
    media = "img-src data:; media-src blob:"
    values = common_parts("deck", title, stamp(contents.recipe), data, ["deck", "player"], media)
    before, after = map(Template, read("deck", "page.html").split("$slides"))
    with atomic(path) as draft, open(draft, "w", encoding="utf-8", newline="\n") as file:
        file.write(before.substitute(values))
        for index, slide in enumerate(contents.slides):
            name = escaped(f"{index + 1}  {slide.title}".strip())
            file.write(
                f'<li><a href="#{index + 1}">'
                f'<img alt="" src="data:image/png;base64,{_base64(reel.still(index))}">'
                f"<span>{name}</span></a>"
                f'<script type="video/mp4">{_base64(reel.clip(index))}</script></li>\n'
            )
        file.write(after.substitute(values))


def _base64(file: Path) -> str:
    return base64.b64encode(file.read_bytes()).decode()
