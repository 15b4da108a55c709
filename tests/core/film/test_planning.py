"""Stories, as far as their plan. That needs no Blender."""

import wave
from itertools import pairwise

import numpy as np
import pytest
from helpers import ROOT
from teams import LINE

from rhombot import InputError, Story, diameter, generate, is_icicle, select, simulate
from rhombot.core.film.editing import Cut, subtitles_of
from rhombot.core.film.planning import Planner
from rhombot.core.film.reel import Reel
from rhombot.core.film.shots import shot_of, variants_of
from rhombot.core.story.timeline import Timeline
from rhombot.scripts.jobs.stories import load_story

RUN = simulate(generate("blob", 24, 1))
VIEW = ("azimuth", "elevation", "target", "half_height")


@pytest.fixture
def parts(tmp_path):
    return lambda story, **flags: [
        part for _, part in Planner(story, flags, Reel(tmp_path)).parts()
    ]


def begun(run=RUN, **settings):
    story = Story(**{"size": "320x180", "fps": 10} | settings)
    story.show(run)
    return story


def views(part):
    return np.column_stack([part.panes[0].camera[name] for name in VIEW])


def picture(pane, trace=RUN):
    return Timeline.of(shot_of(pane, trace, 0, range(len(pane.overlays)), 0.0)).picture


def test_the_film_is_as_long_as_its_calls(parts):
    story = Story(fps=30)
    story.card("Title", seconds=1.25)
    story.show(RUN, fade=0.51)
    with story.together():
        story.play(to=40, seconds=2)
        story.camera(turn=10, seconds=0.7)
    story.camera(zoom=2, seconds=0)
    story.wait(0.33)
    assert story.seconds == pytest.approx(4.09)
    assert sum(part.length for part in parts(story)) == round(4.09 * 30)


def test_without_seconds_a_call_takes_what_its_steps_and_its_line_need():
    story = begun()
    story.play(to=10)
    assert story.seconds == 2
    story.wait(say="A line of sixty letters, which takes four seconds to be read")
    assert story.seconds == 6


def test_steps_count_from_the_one_shown_and_may_run_backwards(parts):
    story = begun()
    starts = RUN.starts_of("Project").tolist()
    for to in (
        "next projection",
        "2nd next projection",
        "previous projection",
        "next step",
        "first",
    ):
        story.play(to=to, seconds=1)
    steps = [part.panes[0].steps for part in parts(story)]
    ends = [0, starts[0], starts[2], starts[1], starts[1] + 1, 0]
    assert [(own[0], own[-1]) for own in steps] == list(pairwise(ends))
    assert steps[-1] == sorted(steps[-1], reverse=True)


@pytest.mark.parametrize("settings", [{}, {"projection": "perspective"}, {"camera": "fixed"}])
def test_nothing_jumps_unless_the_author_cuts(parts, settings):
    story = begun(**settings, fps=30)
    story.play(to=120, seconds=2)
    story.camera(at="3", zoom=2, azimuth=200, seconds=1.5)
    story.play(to=200, seconds=2)
    story.set(explode=1, colour="tower", seconds=1)
    story.camera(at="agent", zoom="fit", seconds=1.5)
    with story.plot("steps"):
        story.play(to=190, seconds=3)
    story.camera(at="all", zoom=1, seconds=1.5)
    made = parts(story)
    for one, other in pairwise(made):
        assert np.allclose(views(one)[-1], views(other)[0], atol=1e-5)
    whole = np.vstack(list(map(views, made)))
    # Nor does it start or stop with a jolt.
    jolts = np.abs(np.diff(whole[:, 2:], 2, axis=0)) / whole[1:-1, -1:]
    assert jolts.max() < 0.04, jolts.max(axis=1).argmax()


def test_a_label_a_subtitle_and_a_legend_never_move_the_shape(parts):
    plain, busy = begun(), begun(legend=True, compass=True)
    plain.play(to=200, seconds=3)
    with busy.label("fragment", "a long label, with $x^2$"), busy.hide("3-9"):
        busy.play(to=200, seconds=3, say="Something is said.")
    assert (views(*parts(plain)) == views(*parts(busy))).all()


def test_a_selection_follows_its_tiles_unless_it_is_live(parts):
    story = begun()
    with story.highlight("layer 0", "red"), story.highlight("source", "blue", live=True):
        story.play(to=300, seconds=2)
    shown = picture(parts(story)[0].panes[0])
    numbers = {tile for tile, node in RUN.identities(0).items() if node[2] == 0}
    for frame in range(3, 17):
        step = int(parts(story)[0].panes[0].steps[frame]) if frame == 3 else None
        tiles = shown.tiles.take(shown.tiles.during(frame))
        red, blue = (tiles.stay[tiles.colour == len(shown.palette) - n] for n in (2, 1))
        standing = set(shown.tile_numbers[tiles.stay].tolist()) - set(
            shown.tile_numbers[blue].tolist()
        )
        assert set(shown.tile_numbers[red].tolist()) == numbers & standing
        if step is not None:
            assert set(map(tuple, shown.nodes[blue].tolist())) <= select(RUN, "source", step)


def test_annotations_fade_within_their_block_and_a_label_keeps_its_spot(parts):
    story = begun(fps=30)
    with story.label("layer 0", "$F$"):
        story.wait(1)
        with story.arrow("source", "target"):
            story.wait(1)
        story.play(to=30, seconds=1)
    made = [part.panes[0] for part in parts(story)]
    opacity = np.concatenate([pane.overlays[0].opacity for pane in made])
    assert opacity[0] == opacity[-1] == 0 and (opacity[10:-10] == 1).all()
    assert np.abs(np.diff(opacity)).max() < 0.2
    assert all(a.overlays[0].spots[-1] == b.overlays[0].spots[0] for a, b in pairwise(made))
    for frame in range(30):
        weights = variants_of(made[1], frame)
        for index, overlay in enumerate(made[1].overlays):
            shown = sum(weight for variant, weight in weights if index in variant.overlays)
            assert shown == pytest.approx(overlay.opacity[frame])


def test_a_race_moves_by_one_clock_of_rounds_at_one_scale(parts):
    alone = simulate(LINE.start, "team-line", agents=1)
    story = begun([LINE, alone])
    story.play(to=40, seconds=1)
    ((team, lone),) = (part.panes for part in parts(story))
    assert LINE.round_of(int(team.steps[-1])) == min(lone.steps[-1], LINE.rounds)
    assert team.camera["half_height"] == lone.camera["half_height"]


MISTAKES = {
    "story.play(to='tenth projection')": "tenth|a step is",
    "story.play(to='previous shift')": "there is no 'previous shift'",
    "story.play(to=10**9)": "there is no step",
    "story.label('layer 99', 'F')": "is empty at step 0",
    "story.highlight('fragmnt')": "fragment",
    "story.label('agent', '$x^$')": "at letter 4",
    "story.label('agent', 'r'); story.wait(1)": "write `with` before it",
    "with story.hide('3'): pass": "lasts no time",
    "with story.label('3', 'long ' * 40): story.wait(1)": "does not fit",
    "story.wait(1, say='word ' * 30)": "too long to read",
    "story.wait(60, say='word ' * 90)": "does not fit into 2 lines",
    "story.card('W' * 60)": "does not fit",
    "story.wait(-1)": "number of seconds",
    "story.wait(voice='none.wav')": "none.wav",
    "story.set(colur='tower')": "colour",
    "story.set(size='64x64')": "whole film",
    "story.camera(zoom=0)": "zoom must be between",
    "story.show([run, run], titles=['a'])": "as many titles",
    "story.plot('Phy')": "Phi",
    "story.mark('a'); story.mark('a')": "name of its own",
    "with story.together(): story.play(to=1); story.play(to=2)": "one play at most",
    "with story.hide('3'): story.show(run.start); story.wait(1)": "another run",
    "rhombot.generate('blub', 3)": "blob",
    "rhombot.Story().play()": "call show first",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_told_with_its_line_before_anything_is_drawn(rhombot, tmp_path, line):
    start = "import rhombot\nrun = rhombot.simulate(rhombot.generate('blob', 9, 1))\n"
    text = f"{start}story = rhombot.Story(size='320x180')\nstory.show(run, fade=1)\n{line}\n"
    (tmp_path / "story.py").write_text(text, "utf-8")
    status, _, error = rhombot("render", "story.py", "-o", "film.mp4")
    assert status == 2 and "story.py, line 5: " in error
    assert any(part in error for part in MISTAKES[line].split("|")), error
    assert [file.name for file in tmp_path.iterdir()] == ["story.py"]


def test_subtitles_stay_text_and_a_voice_sets_its_length(tmp_path):
    with wave.open(str(tmp_path / "line.wav"), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(2 * 10_000))
    story = begun()
    story.wait(1)
    story.mark("said")
    story.wait(say="<b>a --> b</b> & {\\an8}\n\n$O(n^3) \\le F_1$", voice=tmp_path / "line.wav")
    assert story.seconds == 2.25
    assert subtitles_of(story, Cut(), ".vtt") == (
        "WEBVTT\n\n1\n00:00:01.000 --> 00:00:02.250\n"
        "&lt;b&gt;a --&gt; b&lt;/b&gt; &amp; {\\an8}\nO(n³) ≤ F₁\n"
    )
    srt = subtitles_of(story, Cut(only="said"), ".srt")
    assert srt.startswith("1\n00:00:00,000 --> 00:00:01,250\n") and srt.count("-->") == 1
    assert "<b>" not in srt and "{\\" not in srt
    with pytest.raises(InputError, match=r"the voice lasts 1\.25 s"):
        story.wait(1, voice=tmp_path / "line.wav")


@pytest.mark.parametrize(
    "seed", [48, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 7))]
)
def test_the_example_tells_the_truth_with_any_seed(parts, tmp_path, seed):
    text = (ROOT / "examples" / "story.py").read_text("utf-8")
    assert len(text.splitlines()) < 80 and "seed=48" in text
    (tmp_path / "story.py").write_text(text.replace("seed=48", f"seed={seed}"), "utf-8")
    story = load_story(str(tmp_path / "story.py"))
    assert 85 < story.seconds < 95 and parts(story, size="320x180", fps=5)

    def said(words):
        (speech,) = (each for each in story.speeches if words in each.text)
        return speech.text, next(
            each for each in story.passages if each.start == speech.start and each.end > each.start
        )

    stage = said("is a parallelogram")[1].after
    (run,) = stage.runs
    fragment = select(run, "fragment", stage.step)
    assert len(fragment) > 2 and fragment <= select(run, "parallelogram", stage.step)
    # Each of its towers that it left has grown below.
    after = run.at(said("Projection")[1].after.step).tiles
    assert not fragment & after and len(after - run.at(stage.step).tiles) == len(fragment)
    assert is_icicle(run.at(said("This is an icicle")[1].after.step).tiles)
    ends = diameter(run.start), diameter(run.final)
    assert said("farthest")[0].endswith(f"{ends[0]} apart.")
    assert said("From the start")[0].endswith(f" {ends[1]}.")
    assert ("falls" in said("From the start")[0]) == (ends[1] < ends[0])
