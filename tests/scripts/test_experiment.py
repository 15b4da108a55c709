import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import RHOMBOT, ROOT, run, wait_for

from rhombot.core import diameter, generate, simulate
from rhombot.core.formats.loader import AlgorithmSource
from rhombot.core.generators.families import worst_case_size
from rhombot.scripts.experiment import Task, groups, read_table, run_task

PLAN = ["experiment", "--sizes", "100:140", "--samples", "6", "--seed", "5"]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiment")
    run(*RHOMBOT, *PLAN, "--jobs", 1, "-o", folder)
    return folder / "runs.csv"


def test_any_row_can_be_made_again(table):
    rows = read_table(table)
    assert len({(row["n_asked"], row["sample"]) for row in rows}) == len(rows) == 240
    for row in rows[::50]:
        trace = simulate(generate("sphere", row["n_asked"], row["seed"]))
        assert (row["n"], row["steps"], row["diameter_after"]) == (
            len(trace.start),
            len(trace),
            diameter(trace.final.array),
        )
        assert sum(value for key, value in row.items() if key.startswith("steps_")) == len(trace)
    assert json.loads(table.with_name("summary.json").read_bytes())[0]["runs"] == 240
    assert table.with_name("plots.pdf").exists()


@pytest.mark.slow
def test_killed_and_resumed_on_two_processes_it_gives_the_same_table(table, tmp_path):
    process = subprocess.Popen([*RHOMBOT, *PLAN, "--jobs", "2", "-o", tmp_path])
    wait_for(lambda: len(list(tmp_path.glob(".parts/*.json"))) >= 3)
    process.kill()
    process.wait()
    assert not (tmp_path / "runs.csv").exists()
    run(*RHOMBOT, *PLAN, "--jobs", 2, "-o", tmp_path)
    assert (tmp_path / "runs.csv").read_bytes() == table.read_bytes()


def test_another_experiments_folder_is_refused(rhombot, table):
    status, _, error = rhombot("experiment", "--sizes", "5,6", "-o", table.parent)
    assert status == 2 and "another experiment" in error


@pytest.mark.slow
def test_comparing_algorithms_one_of_them_the_users(rhombot):
    algorithms = f"icicle,{ROOT / 'examples' / 'spire.py'}"
    assert (
        rhombot(
            "experiment",
            "--sizes",
            "8,16",
            "--samples",
            2,
            "--family",
            "blob",
            "--algorithm",
            algorithms,
            "--jobs",
            2,
            "-o",
            "x",
        )[0]
        == 0
    )
    assert groups(read_table(Path("x/runs.csv")))["blob", "spire"]["diameter_after"].tolist() == [
        7,
        7,
        15,
        15,
    ]
    assert Path("x/comparison.pdf").exists()
    status, _, error = rhombot("paper", "-o", "p", "--only", 7, "--runs", "x/runs.csv")
    assert status == 2 and "one family and one algorithm" in error


def test_the_kept_results_are_what_the_code_gives():
    kept = read_table(ROOT / "examples" / "paper" / "runs.csv.gz")
    assert len(kept) == 12_250
    for row in kept[::1201]:
        (fresh,) = run_task(
            Task(
                "",
                "sphere",
                AlgorithmSource("icicle"),
                row["n_asked"],
                range(row["sample"], row["sample"] + 1),
                0,
            )
        )
        assert fresh.items() <= row.items()


def test_the_worst_case_grows():
    traces = [simulate(generate("worst-case", worst_case_size(k))) for k in (4, 10)]
    assert [(diameter(t.start.array), diameter(t.final.array)) for t in traces] == [
        (37, 31),
        (109, 145),
    ]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback."""
    distributed = pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, quiet = f"tcp://127.0.0.1:{port}", {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    dask, local = (
        [sys.executable, "-m", "dask"],
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    processes = [subprocess.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)]
    processes += [
        subprocess.Popen(
            [*dask, "worker", address, "--no-nanny", "--nthreads", "2", *local], **quiet
        )
        for _ in range(2)
    ]
    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def with_a_worker_killed(cluster, words, results):
    address, victim = cluster
    process = subprocess.Popen([*RHOMBOT, *map(str, words), "--scheduler", address])
    try:
        wait_for(lambda: results() >= 2)
        assert process.poll() is None
        victim.kill()
        assert process.wait(300) == 0
    finally:
        process.kill()


@pytest.mark.slow
def test_an_experiment_on_a_cluster(cluster, table, tmp_path):
    with_a_worker_killed(
        cluster, [*PLAN, "-o", tmp_path / "x"], lambda: len(list(tmp_path.glob("x/.parts/*.json")))
    )
    assert (tmp_path / "x" / "runs.csv").read_bytes() == table.read_bytes()


@pytest.mark.slow
def test_a_batch_on_a_cluster(cluster, tmp_path):
    jobs = "".join(
        f'[[job]]\ninput = "blob:{n}"\noutput = "{n}.png"\nsize = "64x64"\n' for n in range(5, 12)
    )
    (tmp_path / "j.toml").write_text(jobs, "utf-8")
    with_a_worker_killed(
        cluster, ["batch", tmp_path / "j.toml"], lambda: len(list(tmp_path.glob("*.png")))
    )
    assert len(list(tmp_path.glob("*.png"))) == 7
