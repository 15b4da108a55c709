"""What goes wrong on a Dask cluster, on one of the test's own on loopback."""

import os
import signal
import socket
import subprocess
import sys

import pytest
from helpers import RHOMBOT, not_under_wine, wait_for

from rhombot.core import RhombotError
from rhombot.core.utils.errors import InputWarning, warn
from rhombot.scripts.workers.parallel import Workers

pytest.importorskip("distributed")
pytestmark = not_under_wine("Dask waits for its sockets without end")

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
NO_RHOMBOT = "import sys; sys.modules['rhombot'] = None"
OTHER_RHOMBOT = "import rhombot.core.utils.version as v; v.VERSION = '0.0.1'"


class Dask:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.address, self.folder, self.processes = f"tcp://127.0.0.1:{port}", folder, []
        self.scheduler = self._dask(NO_RHOMBOT, "scheduler", "--port", str(port))

    def _dask(self, first, *words):
        code = f"{first}\nfrom dask.__main__ import main; main()"
        return self.start([sys.executable, "-c", code, *words, *LOCAL], stderr=subprocess.DEVNULL)

    def add_worker(self, first=""):
        self._dask(first, "worker", self.address, "--no-nanny", "--nthreads", "2")

    def start(self, command, **options):
        self.processes.append(subprocess.Popen(command, cwd=self.folder, **options))
        return self.processes[-1]

    def experiment(self, **options):
        words = ["experiment", "--sizes", "10:100", "-o", "x", "--scheduler", self.address]
        return self.start([*RHOMBOT, *words], stderr=subprocess.PIPE, text=True, **options)


@pytest.fixture
def dask(tmp_path):
    dask = Dask(tmp_path)
    yield dask
    for process in dask.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_warnings_come_home(dask, rhombot, tmp_path):
    dask.add_worker()
    with Workers(scheduler=dask.address) as workers:
        with pytest.warns(InputWarning) as heard:
            list(workers.run(warn, list("abcdef")))
        assert sorted(str(w.message) for w in heard if w.category is InputWarning) == list("abcdef")
        assert dict(workers.run(len, [(1, 2), ()])) == {(1, 2): 2, (): 0}

    job = '[[job]]\ninput = "blob:5"\noutput = "a.svg"\nfps = 12\n'
    (tmp_path / "j.toml").write_text(job, "utf-8")
    status, _, error = rhombot("batch", "j.toml", "--scheduler", dask.address)
    assert status == 0 and error.count(f"warning: {tmp_path / 'a.svg'}: fps") == 1


@pytest.mark.slow
def test_waiting_for_workers_and_losing_the_scheduler_take_a_line_each(dask, tmp_path):
    process = dask.experiment()
    assert "has no workers" in process.stderr.readline()
    dask.add_worker()
    wait_for(lambda: any(tmp_path.glob("x/.parts/*.json")))
    dask.scheduler.kill()
    lines = process.communicate(timeout=120)[1].splitlines()
    (line,) = (line for line in lines if not line.startswith("experiment: "))
    assert process.returncode == 1 and "lost the Dask scheduler" in line and "same command" in line


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it cannot send Ctrl+C to one process")
def test_ctrl_c_while_waiting(dask):
    process = dask.experiment(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert "has no workers" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120)[1] == "interrupted\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "words"),
    [(NO_RHOMBOT, "no Rhombot"), (OTHER_RHOMBOT, "Rhombot 0.0.1")],
    ids=["none", "other"],
)
def test_a_worker_needs_the_same_rhombot(dask, first, words):
    dask.add_worker(first)
    with Workers(scheduler=dask.address) as workers, pytest.raises(RhombotError, match=words):
        list(workers.run(abs, [1, 2]))
