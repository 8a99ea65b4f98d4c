import os
import tempfile
from pathlib import Path

import pytest

from dem import caches
from dem.caches import writable_cache


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def test_the_users_cache_is_used_unless_another_is_named(tmp_path):
    assert writable_cache("code") == tmp_path / "cache/clutch-dem/code"
    assert writable_cache("code", str(tmp_path / "named")) == tmp_path / "named/clutch-dem/code"


def test_a_read_only_cache_is_copied_to_where_it_can_be_written(tmp_path, monkeypatch):
    (writable_cache("code") / "kernel").write_text("compiled")
    monkeypatch.setattr(caches, "can_write", lambda folder: False)
    spare = writable_cache("code")
    assert spare == tmp_path / f"tmp/clutch-dem-{os.getuid()}/code"
    assert (spare / "kernel").read_text() == "compiled"


def test_a_user_with_no_home_gets_a_temporary_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert writable_cache("code").is_relative_to(tmp_path / "tmp")


@pytest.mark.parametrize("fault", ["open to all", "a link"])
def test_a_temporary_folder_that_others_could_fill_is_not_used(tmp_path, fault):
    (tmp_path / "cache").write_text("not a folder")
    planted = Path(tempfile.gettempdir(), f"clutch-dem-{os.getuid()}")
    if fault == "a link":
        planted.symlink_to(tempfile.mkdtemp())
    else:
        planted.mkdir()
        planted.chmod(0o777)
    assert writable_cache("code").is_dir() and not any(planted.iterdir())
