"""An experiment's folder, table and summary, when things are not as usual."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, little_room

from rhombot.core import InputError, generate, read_shape
from rhombot.core.utils.errors import InputWarning, WriteError
from rhombot.scripts import experiment, plots
from rhombot.scripts.experiment import Experiment, read_table, run_experiment, summarise_rows
from rhombot.scripts.jobs.source import Source
from rhombot.scripts.studies.experiment_folder import Folder
from rhombot.scripts.studies.experiment_statistics import size_counts
from rhombot.scripts.studies.experiment_table import COLUMNS

PLAN = Experiment(range(5, 11), 2)
WORDS = ["experiment", "--sizes", "5:11", "--samples", 2, "--jobs", 1, "-o", "x"]
LIFT = """
from rhombot.core import PICKUP, TERMINATE, Algorithm, state

@state("lift")
def lift(view):
    return TERMINATE if view.carrying else (PICKUP, lift())

algorithm = Algorithm("lift", lift(), carrying=False)
"""


def finish(folder, plan=PLAN):
    return run_experiment(plan, Path(folder), jobs=1)


def interrupt(folder, monkeypatch):
    """Leave every part, and no table."""

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(experiment, "write_table", stop)
        finish(folder)


@pytest.fixture
def text(tmp_path):
    finish(tmp_path / "whole")
    return (tmp_path / "whole" / "runs.csv").read_text("utf-8")


def test_a_row_with_a_radius_names_its_shape(rhombot):
    assert rhombot(*WORDS, "--radius", 0.9, "--family", "sphere,blob")[0] == 0
    rows = read_table(Path("x/runs.csv"))
    assert [row["radius"] for row in rows] == [0.9] * 12 + [None] * 12
    assert json.loads(Path("x/summary.json").read_bytes())[0]["radius"] == 0.9
    name = "sphere:{n_asked}:{seed}:{radius}".format(**rows[11])
    assert json.loads(rhombot("run", name, "--json")[1])["steps"] == rows[11]["steps"]
    status, _, error = rhombot(*WORDS, "--family", "sphere,blob")
    assert status == 2 and "differs in radius" in error


def test_generate_takes_a_radius(rhombot):
    assert rhombot("generate", "sphere", "-n", 30, "--radius", 0.9, "-o", "s.json")[0] == 0
    source = Source("sphere:30:0:0.9")
    assert read_shape("s.json") == source.open() == generate("sphere", 30, radius=0.9)
    assert source.stem == "sphere-30-0-0.9"


@pytest.mark.parametrize("more", ["0.2", "nan", "1e9", "-1", "4 --family blob"])
def test_a_bad_radius_is_refused_before_any_work(rhombot, more):
    status, _, error = rhombot(*WORDS, "--radius", *more.split())
    assert status == 2 and "radius" in error and error.count("\n") == 1
    assert not Path("x").exists()


def test_the_default_radius_is_the_released_experiment(tmp_path, text):
    assert "radius" not in text and "verdict" not in text
    (tmp_path / "whole" / "experiment.json").write_text(
        '{"rhombot": "0.1.0", "samples": 2, "seed": 0, "sizes": [5, 6, 7, 8, 9, 10], "families": ["sphere"], "algorithms": ["icicle"]}\n',
        "utf-8",
    )
    for folder in ("whole", "new"):
        finish(tmp_path / folder, Experiment(range(5, 11), 2, radius=4.0))
        assert (tmp_path / folder / "runs.csv").read_text("utf-8") == text


def test_counts_of_sizes_are_split_as_in_the_paper():
    assert size_counts(np.arange(10, 500), np.array([10, 450, 450, 451, 451, 451, 550])) == {
        "split": 450,
        "mean_up_to_split": 1.5,
        "mean_above_split": 2.0,
        "runs_above_split": 4,
        "largest": 550,
    }
    (summary,) = summarise_rows(read_table(ROOT / "examples" / "paper" / "runs.csv.gz"))
    assert round(summary["median_steps_over_n2"], 2) == 0.91


def test_two_readings_side_by_side(tmp_path):
    dense = finish(tmp_path / "dense", Experiment(range(5, 11), 2, radius=0.9))
    figure = plots.readings(finish(tmp_path / "sparse"), dense)
    assert [axes.get_title()[:10] for axes in figure.axes[:2]] == ["radius $4\\", "radius $0."]
    with pytest.raises(InputError, match="sphere family"):
        plots.readings(dense, [row | {"family": "blob"} for row in dense])


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize(
    "more",
    [
        "--sizes 5:11 --samples 2",
        "--sizes 900 --samples 1",
        "--sizes 900 --samples 1 --family line,helix",
    ],
)
def test_runs_that_end_with_the_carried_tile_as_the_only_link(rhombot, more):
    Path("lift.py").write_text(LIFT, "utf-8")
    status, _, error = rhombot(*WORDS, "--algorithm", "lift.py", "--family", "line", *more.split())
    assert status == 0 and "the only link" in error
    rows = [row for row in read_table(Path("x/runs.csv")) if row["family"] == "line"]
    known = [row["diameter_after"] for row in rows if row["diameter_after"] is not None]
    summary = json.loads(Path("x/summary.json").read_bytes())[0]
    assert summary["runs_without_diameter"] == len(rows) - len(known) > 0
    assert summary["mean_diameter_after"] == (round(np.mean(known), 2) if known else None)
    assert "no diameter" in plots.growth(rows).get_suptitle()


@pytest.mark.slow
def test_verdicts_are_in_the_table(rhombot):
    hole = ROOT / "examples" / "hole.py"
    assert (
        rhombot(*WORDS, "--sizes", 60, "--samples", 30, "--algorithm", f"{hole},flat-line")[0] == 0
    )
    rows = read_table(Path("x/runs.csv"))
    assert {row["verdict"] for row in rows[:30]} == {True, False}
    assert {row["verdict"] for row in rows[30:]} == {None}
    assert ",yes," in Path("x/runs.csv").read_text("utf-8")
    assert [sum(s.get("verdicts", {}).values()) for s in summarise_rows(rows)] == [30, 0]


def test_a_folder_that_looks_empty_is_empty(tmp_path, monkeypatch):
    interrupt(tmp_path / "x", monkeypatch)
    other = Experiment(range(5, 11), 2, radius=1.5)
    with pytest.raises(InputError, match="another experiment"):
        finish(tmp_path / "x", other)
    for file in (tmp_path / "x").glob("[!.]*"):
        file.unlink()
    assert finish(tmp_path / "x", other) == finish(tmp_path / "fresh", other)


def test_only_damaged_parts_are_made_again(tmp_path, monkeypatch, text):
    interrupt(tmp_path / "x", monkeypatch)
    parts = tmp_path / "x" / ".parts"
    for number, content in enumerate([b"", b"\0\xff", b"[{}, 3]", (parts / "5.json").read_bytes()]):
        (parts / f"{number}.json").write_bytes(content)
    ran, run_task = [], experiment.run_task
    monkeypatch.setattr(experiment, "run_task", lambda task: ran.append(task.n) or run_task(task))
    finish(tmp_path / "x")
    assert sorted(ran) == [5, 6, 7, 8]
    assert (tmp_path / "x" / "runs.csv").read_text("utf-8") == text
    assert sorted(file.name for file in parts.parent.iterdir()) == ["experiment.json", "runs.csv"]


def test_one_experiment_at_a_time_in_a_folder(rhombot):
    with Folder(Path("x")).held(PLAN.describe()):
        status, _, error = rhombot(*WORDS, "--seed", 1)
    assert status == 1 and "is running in x" in error
    assert json.loads(Path("x/experiment.json").read_bytes())["seed"] == 0


@pytest.mark.parametrize("room", [10, 300])
def test_a_full_disk_costs_only_time(tmp_path, text, room):
    with pytest.raises(WriteError, match="cannot write it"), little_room(room):
        finish(tmp_path / "x")
    finish(tmp_path / "x")
    assert (tmp_path / "x" / "runs.csv").read_text("utf-8") == text


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: (text.replace("\n", ",,\n") + ",,,\n\n").encode(),
        lambda text: text.replace("\n", ",geprüft\n").encode("cp1252"),
    ],
)
def test_a_table_from_a_spreadsheet(tmp_path, text, resave):
    expected = summarise_rows(finish(tmp_path / "whole"))
    (tmp_path / "whole" / "runs.csv").write_bytes(resave(text))
    assert summarise_rows(finish(tmp_path / "whole")) == expected


def test_rounded_seeds_are_not_taken_for_seeds(tmp_path, text):
    seed = experiment.run_seed(0, 5, 0)
    (tmp_path / "whole" / "runs.csv").write_text(text.replace(str(seed), f"{seed:.5E}"), "utf-8")
    with pytest.warns(InputWarning, match="rounded the seeds"):
        assert finish(tmp_path / "whole")[0]["seed"] is None


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: "", "no column 'family'"),
        (lambda text: text[:-20], "line 13: it has"),
        (lambda text: text.replace("icicle,5,", "icicle,five,"), "line 2: n_asked is 'five'"),
        (lambda text: text.replace("icicle,5,", "icicle,6,"), "other runs"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, text, damage, words):
    (tmp_path / "whole" / "runs.csv").write_text(damage(text), "utf-8")
    with pytest.raises(InputError, match=f"{words}.*delete it"):
        finish(tmp_path / "whole")


def test_a_cut_archive_is_refused(tmp_path, text):
    (tmp_path / "runs.csv.gz").write_bytes(gzip.compress(text.encode())[:-30])
    with pytest.raises(InputError, match="cannot read it"):
        read_table(tmp_path / "runs.csv.gz")


@pytest.mark.parametrize(
    ("above", "delimiter", "show"),
    [
        ("sep=;\r\n", ";", lambda n: f"{n:,}".replace(",", ".")),
        ("Runs, as of May\r\n\r\n", ",", lambda n: f'"{n:,.2f}"'),
        ("", ";", lambda n: f"{n:_},00".replace("_", "\u202f")),
        ("", ", ", lambda n: f"{n:.14E}"),
        ("", "\t", lambda n: f"{n:,}".replace(",", "'")),
    ],
)
def test_numbers_as_a_spreadsheet_shows_them(tmp_path, above, delimiter, show):
    rows = [
        ("sphere", "icicle", 10, 0, 268745791344, 1000, steps, 20, 2, 7, 4, 10)
        for steps in (246, 12000, 1234)
    ]
    lines = [[name.replace("_", " ").title() for name in COLUMNS]]
    lines += [[*row[:2], *map(show, row[2:])] for row in rows]
    (tmp_path / "a.csv").write_text(
        above + "\r\n".join(map(delimiter.join, lines)) + "\r\n ", "utf-8-sig", newline=""
    )
    assert [tuple(row.values()) for row in experiment.read_table(tmp_path / "a.csv")] == rows


@pytest.mark.parametrize(
    ("row", "words"),
    [("a,b,1,0,5,1.000", "decimals or thousands"), ("Total,,1,0,5,1", "no algorithm")],
)
def test_what_may_be_no_run_is_refused(tmp_path, row, words):
    (tmp_path / "a.csv").write_text(f"{','.join(COLUMNS)}\n{row}{',1' * 6}", "utf-8")
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        experiment.read_table(tmp_path / "a.csv")
