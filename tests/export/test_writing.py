import errno
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import bivcore
from bivcore.export import writing
from bivcore.export.writing import write_file
from bivcore.files import SAMPLE_FOLDER
from tests.support import cli, cli_process

UEFA = SAMPLE_FOLDER / "uefa.csv"
FIT = ("fit", UEFA, "--draws", 100)
SIMULATE = ("simulate", "--model", "independent", "--clock", "exponential", "--truth=lambda1=1", "--truth=lambda2=1")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files and limits")


@contextmanager
def little_room():
    """As under `ulimit -f`. It holds only while bivcore writes, or pytest's own files would suffer too."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limited(write):
        def run(*arguments):
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
            try:
                write(*arguments)
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, before)

        return run

    with pytest.MonkeyPatch.context() as patch:
        for name in ("_replace", "_overwrite"):
            patch.setattr(writing, name, limited(getattr(writing, name)))
        yield


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_text("good")
    return tmp_path / "old"


@posix
@pytest.mark.parametrize(
    "arguments",
    [*((*FIT, flag) for flag in ("--save", "--report", "--draws-file", "--latex")), (*SIMULATE, "--output")],
)
def test_a_failed_write_keeps_the_old_file_and_names_it(arguments, old):
    with little_room():
        run = cli(*arguments, old)
    assert run.returncode == 2 and run.stderr.startswith(f"{old} cannot be written: File too large")
    assert old.read_text() == "good" and list(old.parent.iterdir()) == [old]


def test_python_raises_the_systems_error(tmp_path):
    path = tmp_path / "no" / "a.bivcore"
    with pytest.raises(FileNotFoundError) as raised:
        bivcore.fit(UEFA, draws=50).save(path)
    assert raised.value.filename == str(path)


@posix
def test_links_and_permissions_survive(old):
    old.chmod(0o640)
    (link := old.with_name("link")).symlink_to(old)
    write_file(link, "new")
    assert link.is_symlink() and old.read_text() == "new" and old.stat().st_mode & 0o777 == 0o640
    write_file(old.with_name("fresh"), "new")
    old.with_name("usual").touch()
    assert old.with_name("fresh").stat().st_mode == old.with_name("usual").stat().st_mode


def test_a_protected_file_is_not_replaced(old):
    old.chmod(0o444)
    if os.access(old, os.W_OK):
        pytest.skip("this user may write anything")
    with pytest.raises(PermissionError):
        write_file(old, "new")
    assert old.read_text() == "good"


@posix
def test_a_file_in_a_closed_folder_is_written_in_place(old, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(writing, "_replace", refuse)
    with little_room(), pytest.raises(OSError, match="too large"):
        write_file(old, "x" * 1000)
    assert old.read_text() == "good"
    for text in ("something longer", "ab"):
        write_file(old, text)
        assert old.read_text() == text


@posix
def test_standard_output_and_open_files_are_written_through(old):
    assert cli_process(*SIMULATE, "--output", "/dev/stdout").stdout == cli(*SIMULATE).stdout != ""
    with old.open("r+") as file:
        write_file(f"/dev/fd/{file.fileno()}", "newer")
        assert os.path.samestat(os.fstat(file.fileno()), old.stat()) and old.read_text() == "newer"


def test_another_name_for_the_input_is_not_overwritten(tmp_path):
    data, other = tmp_path / "data.csv", tmp_path / "DATA.csv"
    data.write_bytes(UEFA.read_bytes())
    if not other.exists():  # where letter case counts, a hard link gives the same two names for one file
        other.hardlink_to(data)
    run = cli("fit", data, "--draws-file", other)
    assert run.returncode == 2 and "would overwrite" in run.stderr and other.read_bytes() == UEFA.read_bytes()


def test_new_outputs_that_prove_to_be_one_file_are_refused(tmp_path, monkeypatch):
    first, second, replace = tmp_path / "a", tmp_path / "A", os.replace

    def ignoring_case(draft, target):
        replace(draft, target)
        if not second.exists():
            second.hardlink_to(Path(target))

    monkeypatch.setattr(os, "replace", ignoring_case)
    assert "would overwrite" in cli(*FIT, "--save", first, "--latex", second).stderr
    assert bivcore.load(second).draws
