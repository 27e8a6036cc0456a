from pathlib import Path

import pytest

from gdp_furnaces.errors import InputError
from gdp_furnaces.files import check_output, save


def write_new(path):
    path.write_bytes(b"new")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "report.xlsx"
    path.write_bytes(b"old")
    return path


def test_a_good_output_path_passes_and_leaves_no_file(tmp_path):
    check_output(tmp_path / "reports" / "plan.XLSX", [".xlsx"], [tmp_path / "absent.xlsx"])
    assert list((tmp_path / "reports").iterdir()) == []


def test_bad_output_paths_are_refused(old):
    folder = old.with_name("folder.xlsx")
    folder.mkdir()
    for path, words in (
        (old.with_suffix(".csv"), "must end in .xlsx"),
        (folder, "is a folder"),
        (folder / ".." / old.name, "is an input"),
        (old / "under a file.xlsx", "cannot be written"),
    ):
        with pytest.raises(InputError, match=words):
            check_output(path, [".xlsx"], [old])
    assert old.read_bytes() == b"old"


def test_saving_replaces_the_file_and_leaves_nothing_else(old):
    assert save(old, write_new) == old
    assert (old.read_bytes(), list(old.parent.iterdir())) == (b"new", [old])


@pytest.mark.parametrize(
    ("failure", "raised"), [(OSError(28, "Disk full"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failed_write_keeps_the_old_file(old, failure, raised):
    def fail(draft):
        draft.write_bytes(b"half")
        raise failure

    with pytest.raises(raised):
        save(old, fail)
    assert (old.read_bytes(), list(old.parent.iterdir())) == (b"old", [old])


@pytest.mark.parametrize("lock", ["~$report.xlsx", ".~lock.report.xlsx#"])
def test_a_file_open_in_a_spreadsheet_is_left_alone(old, lock):
    old.with_name(lock).touch()
    assert [save(old, write_new).name for _ in range(2)] == ["report (2).xlsx", "report (3).xlsx"]
    assert old.read_bytes() == b"old"


def test_a_file_that_windows_has_locked_is_left_alone(old, monkeypatch):
    move = Path.replace

    def locked(draft, target):
        if target == old:
            raise PermissionError
        return move(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert save(old, write_new).read_bytes() == b"new"
    assert old.read_bytes() == b"old"
