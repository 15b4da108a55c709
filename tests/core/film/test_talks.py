"""A story as a talk: clips, PowerPoint and PDF. The deck's own tests are with the page's."""

import wave
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from helpers import needs, pixels, run, slow
from matplotlib.figure import Figure

from rhombot import InputError, Story, generate, simulate
from rhombot.core.media.metadata import read_recipe

pytest.importorskip("bpy", reason="the bpy wheel is not installed")
av = pytest.importorskip("av")

RUN = simulate(generate("blob", 12, 1))
ODD = "</p:t>&amp; <b>\\$x\"'é\x07"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("talk")


@pytest.fixture(scope="module")
def talk(folder):
    with wave.open(str(folder / "line.wav"), "wb") as voice:
        voice.setparams((1, 2, 8000, 0, "NONE", ""))
        voice.writeframes(bytes(range(200)) * 32)
    story = Story(size="320x180", fps=10, look="talk")
    story.folder = folder
    story.card("Title $n^3$", seconds=0.3)
    story.slide(notes=f"First\n{ODD}")
    story.show(RUN)
    story.mark("work")
    with story.label("agent", "here"), story.highlight("layer 0"), story.plot("steps"):
        story.play(to=30, seconds=1, say="Look", voice="line.wav")
        story.slide()
    story.wait(1)
    story.slide(title=ODD)
    story.camera(turn=360, seconds=0.4)
    story.slide(loop=True)
    return story


def decoded(path):
    with av.open(str(path)) as video:
        return [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]


def test_clips_join_and_are_the_film(talk, folder):
    film = decoded(talk.save("film.mp4"))
    kept = set((folder / ".rhombot-pieces").iterdir())
    talk.save("clips/##.mp4")
    assert set((folder / ".rhombot-pieces").iterdir()) == kept
    files = sorted((folder / "clips").iterdir())
    clips = list(map(decoded, files))
    assert list(map(len, clips)) == [3, 11, 11, 4]
    assert all(np.array_equal(a[-1], b[0]) for a, b in pairwise(clips[:3]))
    assert np.array_equal(film, [*clips[0], *clips[1][1:], *clips[2][1:], *clips[3]])
    assert [bool(av.open(str(file)).streams.audio) for file in files] == [False, True, False, False]

    # What a slide holds fades only after it.
    yellow = [(each[..., 0].astype(int) - each[..., 2] > 120).sum() for each in clips[2]]
    assert min(yellow[:2]) > 3 * yellow[-1]

    talk.save("clips/##.mp4", only="work")
    assert len(list((folder / "clips").iterdir())) == 3
    (folder / "mine-01.mp4").write_bytes((folder / "film.mp4").read_bytes())
    with pytest.raises(InputError, match="in the way"):
        talk.save("mine-##.mp4")


def test_powerpoint_meets_the_schema_and_its_words_are_real(talk, folder):
    pptx, audit = map(pytest.importorskip, ("pptx", "openxml_audit"))
    path = talk.save("talk.pptx")
    assert not audit.validate_pptx(str(path)).errors
    slides = list(pptx.Presentation(str(path)).slides)
    plain = ODD.replace("\x07", " ")
    titles = [each.shapes.title.text.strip() for each in slides]
    assert titles == ["Title n³", "work", plain.replace("\\$", "$").strip(), "work"]
    notes = [each.notes_slide.notes_text_frame.text for each in slides if each.has_notes_slide]
    assert notes == [f"First\n{plain}", "Look"]
    for index, slide in enumerate(slides):
        clip = slide.shapes[1]
        assert slide.element.xpath("//p:cmd//p:spTgt/@spid") == [str(clip.shape_id)]
        assert bool(slide.element.xpath("//p:cTn[@repeatCount]")) == (index == 3)
        (folder / "poster.png").write_bytes(clip.poster_frame.blob)
        video = slide.part.related_part(clip.element.xpath(".//a:videoFile/@r:link")[0])
        (folder / "clip.mp4").write_bytes(video.blob)
        first = decoded(folder / "clip.mp4")[0].astype(int)
        assert np.abs(pixels(folder / "poster.png")[..., :3] - first).mean() < 3
    assert read_recipe(path)

    # The checker must be able to say no.
    broken = pptx.Presentation(str(path))
    broken.slides[0].element.xpath("//p:cTn")[2].set("fill", "nonsense")
    broken.save(folder / "broken.pptx")
    assert audit.validate_pptx(str(folder / "broken.pptx")).errors


@pytest.mark.slow
@needs("soffice", "pdfinfo")
def test_libreoffice_converts_it(talk, folder, tmp_path):
    profile = f"-env:UserInstallation={tmp_path.as_uri()}"
    words = ["--headless", "--convert-to", "pdf", "--outdir", tmp_path]
    run("soffice", profile, *words, talk.save("talk.pptx"))
    assert "Pages: 4" in " ".join(run("pdfinfo", tmp_path / "talk.pdf").split())


@needs("pdftoppm", "pdfimages", "pdftotext")
@pytest.mark.parametrize("view", ["3d", slow("flat")])
def test_a_page_of_the_pdf_is_the_frame_that_its_slide_holds(tmp_path, view):
    figure = Figure()
    figure.subplots().plot([0, 1], [0, 1], color="red", linewidth=9)
    trace = RUN if view == "3d" else simulate(generate("flat", 12, 1), "flat-line")
    story = Story(size="480x270", fps=10, view=view)
    story.show([trace, trace], titles=["<left> 100%", "right"])
    with story.highlight("tower"), story.label("agent", "here"), story.plot(figure):
        story.play(to=9, seconds=0.5)
        story.wait(1.5)
        story.slide()
    story.card("The end", seconds=0.2)
    path = story.save(tmp_path / "talk.pdf")
    assert len(run("pdfimages", "-list", path).splitlines()) == 2
    assert all(words in run("pdftotext", path, "-") for words in ("<left> 100%", "here", "The end"))
    run("pdftoppm", "-png", "-scale-to-x", 480, "-scale-to-y", 270, path, tmp_path / "page")
    assert len(list(tmp_path.glob("page-*"))) == 2
    page = pixels(tmp_path / "page-1.png")[..., :3].astype(int)
    frame = pixels(story.save(tmp_path / "a.png", at=1.9))[..., :3].astype(int)
    for tint in (lambda c: c[..., 2] - c[..., 0] > 30, lambda c: c[..., 0] - c[..., 2] > 90):
        assert (tint(page) & tint(frame)).sum() > 0.6 * (tint(page) | tint(frame)).sum() > 0


@needs("pdfinfo")
def test_without_stops_each_card_has_one_and_an_empty_slide_is_a_mistake(tmp_path):
    story = Story(size="160x90")
    for title in "AB":
        story.card(title)
        story.show(RUN)
        story.wait()
    assert "Pages: 3" in " ".join(run("pdfinfo", story.save(tmp_path / "a.pdf")).split())
    story.slide()
    story.slide()
    with pytest.raises(InputError, match=r"test_talks.py, line \d+: this slide lasts no time"):
        story.save(tmp_path / "a.pdf")


@pytest.mark.slow
def test_a_batch_makes_every_form_of_one_story_at_once(rhombot):
    lines = ["import rhombot", 'story = rhombot.Story(size="160x90")', 'story.card("A", seconds=1)']
    Path("story.py").write_text("\n".join(lines), "utf-8")
    names = ["a.mp4", "c/##.mp4", "a.html", "a.pptx", "a.pdf"]
    jobs = "".join(f'[[job]]\ninput = "story.py"\noutput = "{name}"\n' for name in names)
    Path("jobs.toml").write_text(jobs, "utf-8")
    status, _, error = rhombot("batch", "jobs.toml", "--allow-code", "--jobs", 2)
    assert status == 0, error
    for name in names:
        status, said, _ = rhombot("info", name.replace("##", "01"))
        assert status == 0 and "rhombot render" in said and Path(name).name in said
