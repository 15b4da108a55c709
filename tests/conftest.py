import os
import signal
import sys
from pathlib import Path

import pytest
from helpers import ROOT, extension_tool, run
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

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
