"""Workers on this machine. The tasks are library functions, which every process can import."""

import multiprocessing
import operator
import os
import signal
import subprocess
import sys
import time
from functools import partial

import pytest
from helpers import wait_for

from rhombot.core import InputError, RhombotError, generate
from rhombot.core.utils.errors import InputWarning, warn
from rhombot.scripts.workers.parallel import Workers, run_all


def pids(workers):
    return {pid for _, pid in workers.run(operator.call, [os.getpid] * 4)}


def test_processes_serve_several_runs_and_end_with_the_block():
    with Workers(2) as workers:
        first = pids(workers)
        assert len(first) == 2 and os.getpid() not in first
        assert dict(workers.run(abs, range(-9, 0))) == {-n: n for n in range(1, 10)}
        assert list(workers.run(abs, [])) == []
        assert pids(workers) == first
    assert not multiprocessing.active_children()


def test_one_job_runs_here():
    with Workers(1) as workers:
        assert pids(workers) == {os.getpid()}


def test_warnings_and_errors_come_home_and_the_next_run_is_clean():
    with Workers(2) as workers:
        with pytest.warns(InputWarning) as heard:
            list(workers.run(warn, ["a", "b", "a"]))
        assert sorted(str(warning.message) for warning in heard) == ["a", "a", "b"]
        with pytest.raises(InputError, match="between 1 and"):
            list(
                workers.run(operator.call, [partial(time.sleep, 600), partial(generate, "blob", 0)])
            )
        with pytest.raises(RhombotError, match="process died"):
            list(workers.run(os._exit, [1]))
        assert dict(workers.run(abs, [-1, -2])) == {-1: 1, -2: 2}


def test_leaving_run_all_early_ends_its_processes():
    for _ in run_all(time.sleep, [0, 600, 600], jobs=2):
        break
    assert not multiprocessing.active_children()


SLEEPERS = """
import os, sys, time
from pathlib import Path

def hang(_):
    Path(f"{os.getpid()}.pid").touch()
    time.sleep(600)

if __name__ == "__main__":
    from rhombot.scripts.parallel import run_all
    try:
        list(run_all(hang, [1, 2, 3], jobs=2))
    except KeyboardInterrupt:
        sys.exit(130)
elif sys.argv[1] == "starting":
    hang(0)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no process groups to signal")
@pytest.mark.parametrize(
    ("moment", "send"), [("starting", "killpg"), ("working", "killpg"), ("working", "kill")]
)
def test_ctrl_c_is_quiet_and_leaves_no_process(tmp_path, moment, send):
    (tmp_path / "sleepers.py").write_text(SLEEPERS, "utf-8")
    process = subprocess.Popen(
        [sys.executable, "sleepers.py", moment],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background inherits a deaf ear.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        getattr(os, send)(process.pid, signal.SIGINT)
        # The pipe ends only when every process that holds it has.
        assert process.communicate(timeout=120)[1] == b""
        assert process.returncode == 130
    finally:
        process.kill()
