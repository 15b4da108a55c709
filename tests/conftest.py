import gc
import os
import signal
import sys
from pathlib import Path

import pytest
from helpers import ROOT, extension_tool, run
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Tests start hundreds of processes. Each would compile Rhombot anew where that is not kept, and
# would have idle threads of numpy's spin on the cores that other tests are using.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.dont_write_bytecode = False

# A shell has its background jobs ignore Ctrl+C, and the commands under test would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def samples():
    """Other simulators' own files, which are not ours to ship."""
    folder = os.environ.get("RHOMBOT_SAMPLES")
    if not folder:
        pytest.skip("RHOMBOT_SAMPLES does not name a folder of sample files")
    return Path(folder)


@pytest.fixture
def rhombot(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder; gives status, stdout and stderr."""
    from rhombot.scripts.cli import main

    monkeypatch.chdir(tmp_path)

    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def extension_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("extension") / "rhombot.zip"
    run(sys.executable, extension_tool(), "build", "--source-dir", ROOT, "--output-filepath", path)
    return path


@pytest.fixture(scope="session", autouse=True)
def one_blender_for_many_renders():
    """Starting Blender takes longer than most test renders, so a worker is kept between them.

    A changed environment or a user's code gets a new one, as every render does outside the tests.
    """
    from rhombot.scripts.calls import rendering
    from rhombot.scripts.commands import batch
    from rhombot.scripts.jobs.launcher import Worker

    idle = {}

    class KeptWorker(Worker):
        def run(self, job, *listeners):
            if job.algorithm.code or any(algorithm.code for _, algorithm in job.beside):
                return super().run(job, *listeners)
            environment = frozenset((os.environ | {"PYTEST_CURRENT_TEST": ""}).items())
            worker = idle.pop(environment, None) or Worker()
            try:
                return worker.run(job, *listeners)
            finally:
                close_all()
                idle[environment] = worker

    def close_all():
        for environment in list(idle):
            idle.pop(environment, Worker()).close()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rendering, "Worker", KeptWorker)
        patch.setattr(batch, "Worker", KeptWorker)
        yield
    close_all()


def pytest_collection_finish():
    """Every later collection would otherwise go through all that the imports have made."""
    gc.freeze()
    gc.set_threshold(50_000)
