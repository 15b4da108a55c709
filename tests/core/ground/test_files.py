import errno
import os

import pytest
from helpers import little_room

from rhombot.core.ground.files import write_file


def test_a_failed_write_names_the_file_and_the_cause_and_keeps_the_old_one(tmp_path):
    path = tmp_path / "a.svg"
    path.write_bytes(b"old")
    with little_room(1000), pytest.raises(OSError) as caught:
        write_file(path, bytes(5000))
    assert str(caught.value) == f"{path}: cannot write it: {os.strerror(errno.EFBIG)}"
    assert caught.value.errno == errno.EFBIG
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_the_longest_name_can_be_written(tmp_path):
    path = tmp_path / ("字" * 82 + ".svg")
    write_file(path, "new")
    assert list(tmp_path.iterdir()) == [path]
