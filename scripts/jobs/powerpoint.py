"""A talk as a PowerPoint file, with a clip on each slide that starts by itself."""

import zipfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...core.drawing.primitives import hex_code, plain
from ...core.film.reel import Reel
from ...core.utils.errors import RhombotError
from ...core.utils.files import atomic

#: In English metric units: PowerPoint's usual 7.5 inches, and the least and most for a side.
_HEIGHT, _SHORTEST, _LONGEST = 6_858_000, 914_400, 51_206_400
_TITLE_ONLY = 5
#: An effect that plays the clip as the slide appears, and the clip's own node, which holds its end.
_TIMING = """<p:timing xmlns:p="http://schemas.openxmlformats.org/presentationml/2006/main">
<p:tnLst><p:par><p:cTn id="1" dur="indefinite" restart="never" nodeType="tmRoot"><p:childTnLst>
 <p:seq concurrent="1" nextAc="seek">
  <p:cTn id="2" dur="indefinite" nodeType="mainSeq"><p:childTnLst>
   <p:par><p:cTn id="3" fill="hold">
    <p:stCondLst>
     <p:cond delay="indefinite"/><p:cond evt="onBegin" delay="0"><p:tn val="2"/></p:cond>
    </p:stCondLst>
    <p:childTnLst><p:par><p:cTn id="4" fill="hold">
     <p:stCondLst><p:cond delay="0"/></p:stCondLst>
     <p:childTnLst><p:par>
      <p:cTn id="5" presetID="1" presetClass="mediacall" presetSubtype="0" fill="hold"
             nodeType="afterEffect">
       <p:stCondLst><p:cond delay="0"/></p:stCondLst>
       <p:childTnLst><p:cmd type="call" cmd="playFrom(0.0)"><p:cBhvr>
        <p:cTn id="6" dur="{milliseconds}" fill="hold"/><p:tgtEl><p:spTgt spid="{shape}"/></p:tgtEl>
       </p:cBhvr></p:cmd></p:childTnLst>
      </p:cTn>
     </p:par></p:childTnLst>
    </p:cTn></p:par></p:childTnLst>
   </p:cTn></p:par>
  </p:childTnLst></p:cTn>
  <p:prevCondLst>
   <p:cond evt="onPrev" delay="0"><p:tgtEl><p:sldTgt/></p:tgtEl></p:cond>
  </p:prevCondLst>
  <p:nextCondLst>
   <p:cond evt="onNext" delay="0"><p:tgtEl><p:sldTgt/></p:tgtEl></p:cond>
  </p:nextCondLst>
 </p:seq>
 <p:video><p:cMediaNode vol="100000">
  <p:cTn id="7" {repeat} fill="hold" display="0">
   <p:stCondLst><p:cond delay="indefinite"/></p:stCondLst>
  </p:cTn>
  <p:tgtEl><p:spTgt spid="{shape}"/></p:tgtEl>
 </p:cMediaNode></p:video>
</p:childTnLst></p:cTn></p:par></p:tnLst></p:timing>"""


def require_pptx() -> None:
    """Say now what would otherwise fail after all the drawing."""
    if find_spec("pptx") is None:
        raise RhombotError(
            "a .pptx needs python-pptx: install the pip package with its `slides` extra, "
            "or write .html, .pdf or clips/##.mp4"
        )


def write_powerpoint(reel: Reel, path: Path) -> None:
    """From a reel that has its clips and posters."""
    from pptx import Presentation
    from pptx.dml.color import RGBColor
    from pptx.oxml import parse_xml

    contents = reel.contents()
    talk: Any = Presentation()
    width = min(max(_HEIGHT * contents.size[0] // contents.size[1], _SHORTEST), _LONGEST)
    talk.slide_width, talk.slide_height = width, _HEIGHT
    talk.element.sldSz.attrib.pop("type", None)  # The template's says 4:3.
    about = talk.core_properties
    about.title = plain(contents.slides[0].title)[:255]
    about.author = about.last_modified_by = about.comments = ""
    for index, slide in enumerate(contents.slides):
        page = talk.slides.add_slide(talk.slide_layouts[_TITLE_ONLY])
        page.background.fill.solid()
        page.background.fill.fore_color.rgb = RGBColor.from_string(hex_code(contents.ground))
        # The clip covers it. It is there for the outline, for links and for screen readers.
        page.shapes.title.text = plain(slide.title) or f"Slide {index + 1}"
        with open(reel.poster(index), "rb") as poster:
            clip = page.shapes.add_movie(
                str(reel.clip(index)), 0, 0, width, _HEIGHT, poster, "video/mp4"
            )
        timing = _TIMING.format(
            shape=clip.shape_id,
            milliseconds=round(1000 * (slide.end - slide.first + 1) / contents.fps),
            repeat='repeatCount="indefinite"' * slide.loops,
        )
        page.element.replace(page.element.xpath("p:timing")[0], parse_xml(timing))
        if slide.notes:
            page.notes_slide.notes_text_frame.text = "\n".join(map(plain, slide.notes.splitlines()))
    packed = reel.folder / "talk.pptx"
    talk.save(str(packed))
    with atomic(path) as draft:
        _repack(packed, draft)


def _repack(packed: Path, path: Path) -> None:
    """With the clips as they are, so that `rhombot info` finds the record in them."""
    with zipfile.ZipFile(packed) as source, zipfile.ZipFile(path, "w") as target:
        for entry in source.infolist():
            data = source.read(entry)
            if entry.filename.endswith(".mp4"):
                entry.compress_type = zipfile.ZIP_STORED
            target.writestr(entry, data)
