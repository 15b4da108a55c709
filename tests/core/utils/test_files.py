import errno
import os

import pytest
from helpers import little_room

from rhombot.core.utils.files import write_file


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


def test_a_file_that_is_held_is_tried_again_and_the_new_one_is_never_lost(tmp_path, monkeypatch):
    from rhombot.core.utils import files

    replace, refusals = files.os.replace, [2]

    def held(source, target):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError
        replace(source, target)

    monkeypatch.setattr(files.os, "replace", held)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    files.write_file(tmp_path / "a.pdf", "first")
    refusals[0] = 99
    with pytest.raises(files.InputError, match=r"The new one is a-new\.pdf"):
        files.write_file(tmp_path / "a.pdf", "second")
    assert {f.name: f.read_bytes() for f in tmp_path.iterdir()} == {
        "a.pdf": b"first",
        "a-new.pdf": b"second",
    }


def test_commands_are_quoted_for_windows_there(monkeypatch):
    from rhombot.core.utils import files

    monkeypatch.setattr(files.sys, "platform", "win32")
    words = [r"C:\a.json", "red: 1; blue: 2", "it's $5"]
    assert files.command_line(words) == 'C:\\a.json "red: 1; blue: 2" ' + "'it''s $5'"


def test_a_claim_gives_up_where_its_lock_is_never_steady(tmp_path, monkeypatch):
    from rhombot.core.export import claim

    monkeypatch.setattr(claim.os.path, "samestat", lambda one, other: False)
    with pytest.raises(claim.RhombotError, match="steady"), claim.claimed(tmp_path / "a.png"):
        pass
