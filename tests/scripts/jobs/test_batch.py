import os
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import DATA, RHOMBOT, needs, run, wait_for

from rhombot.core import InputError, RhombotError, Settings
from rhombot.core.formats.loader import AlgorithmSource
from rhombot.core.media.metadata import read_recipe
from rhombot.scripts.jobs.job import Job
from rhombot.scripts.jobs.jobfile import read_jobs
from rhombot.scripts.jobs.launcher import Worker
from rhombot.scripts.jobs.source import Source

JOBS = """
[defaults]
look = "grey"

[[job]]
input = "shapes/*.json"
output = "out/{name}-{look}.svg"

[[job]]
input = "blob:5"
output = "out/typo.svg"
colur = "plain"

[[job]]
input = "broken.csv"
output = "out/broken.svg"

[[job]]
input = "blob:5"
output = "out/last.png"
size = "64x48"
"""


def write(path, text, encoding="utf-8"):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text, encoding)


def test_a_batch_goes_on_past_bad_jobs_and_skips_finished_ones(rhombot):
    write("my [jobs]/jobs.toml", JOBS, "utf-8-sig")
    write("my [jobs]/broken.csv", "0,0,x")
    for name in "ab":
        rhombot("generate", "blob", "-n", 6, "-o", f"my [jobs]/shapes/{name}.json")
    out = Path("my [jobs]/out")
    assert (
        rhombot("batch", "my [jobs]/jobs.toml", "--dry-run")[1].count("would make") == 4
        and not out.exists()
    )
    status, _, error = rhombot("batch", "my [jobs]/jobs.toml", "--jobs", 2)
    assert (
        status == 2
        and "job 2: unknown key 'colur'; did you mean 'colour'" in error
        and "line 1" in error
    )
    times = {file.name: file.stat().st_mtime_ns for file in out.iterdir()}
    assert sorted(times) == ["a-grey.svg", "b-grey.svg", "last.png"]
    rhombot("generate", "blob", "-n", 7, "-o", "my [jobs]/shapes/b.json")
    assert rhombot("batch", "my [jobs]/jobs.toml")[1].count("skipped") == 2
    assert [f.name for f in out.iterdir() if f.stat().st_mtime_ns != times[f.name]] == [
        "b-grey.svg"
    ]


def test_a_job_file_runs_code_only_when_allowed(rhombot):
    write("j/my.py", "open('ran', 'w').close()\nfrom rhombot.core import LINE as algorithm")
    write("j/jobs.toml", '[[job]]\ninput = "blob:4"\noutput = "a.svg"\nalgorithm = "my.py"')
    status, _, error = rhombot("batch", "j/jobs.toml")
    assert status == 2 and "--allow-code" in error
    assert (
        rhombot("batch", "j/jobs.toml", "--allow-code", "--dry-run")[0] == 0
        and not Path("ran").exists()
    )
    assert rhombot("batch", "j/jobs.toml", "--allow-code")[0] == 0 and Path("ran").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[job]", "line 1|end of document"),
        ("version = 2", "newer"),
        ("[[jobs]]", "did you mean 'job'"),
        ('look = "grey"', r"under \[defaults\]"),
        ("", "at least one"),
    ],
)
def test_bad_job_files(tmp_path, text, cause):
    write(tmp_path / "j.toml", text)
    with pytest.raises(InputError, match=cause):
        read_jobs(tmp_path / "j.toml")


def test_two_jobs_may_not_write_one_file(tmp_path):
    write(tmp_path / "j.toml", '[defaults]\ninput = "blob:4"\noutput = "a.svg"\n[[job]]\n[[job]]')
    assert "written twice" in str(read_jobs(tmp_path / "j.toml")[1])


def test_a_job_file_of_version_1_still_opens():
    still, video = read_jobs(DATA / "jobs-v1.toml")
    assert still == Job(
        Source(str(DATA / "shape-v1.json")),
        str(DATA / "out/shape-v1.png"),
        Settings(look="grey", step="5"),
    )
    assert (video.algorithm.name, video.settings.duration) == ("line", 2)


def test_a_crash_costs_one_job(tmp_path):
    crash = Job(
        Source("blob:4"),
        str(tmp_path / "a.svg"),
        algorithm=AlgorithmSource("c.py", "import os; os._exit(9)"),
    )
    with Worker() as worker:
        with pytest.raises(RhombotError, match="status 9"):
            worker.run(crash, print, print)
        worker.run(Job(Source("blob:4"), str(tmp_path / "b.svg")), print, print)
    assert [file.name for file in tmp_path.iterdir()] == ["b.svg"]


@needs("ffprobe")
@pytest.mark.slow
def test_a_video_killed_with_sigkill_resumes(tmp_path):
    write(
        tmp_path / "j.toml",
        '[[job]]\ninput = "blob:20"\noutput = "v.mp4"\nsize = "320x240"\nduration = 4\nhold = 0\ncamera = "orbit"\nsamples = 2',
    )
    frames, video = tmp_path / ".v.mp4.frames", tmp_path / "v.mp4"
    kept = {}
    for count in (10, 60):
        process = subprocess.Popen(
            [*RHOMBOT, "batch", "j.toml"], cwd=tmp_path, start_new_session=True
        )
        wait_for(lambda count=count: len(list(frames.glob("*.png"))) >= count)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        assert not video.exists() and all(
            file.stat().st_mtime_ns == time for file, time in kept.items()
        )
        kept = {file: file.stat().st_mtime_ns for file in frames.glob("*.png")}
    run(*RHOMBOT, "batch", "j.toml", cwd=tmp_path)
    assert "nb_read_frames=120" in run("ffprobe", "-count_frames", "-show_streams", video)
    assert read_recipe(video)["input"] == "blob:20" and sorted(
        f.name for f in tmp_path.iterdir()
    ) == ["j.toml", "v.mp4"]
