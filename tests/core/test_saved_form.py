"""Writing files, and saved models whose parts are not the installed ones."""

import os
import stat

import pytest

import tieline as tl
from tests.equilibrium.mixtures import compound
from tieline.common.outputs import write_text
from tieline_plugins.eos.pr import PengRobinson

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")


class Steeper(PengRobinson):
    def kappa(self, omega):
        return 1.1 * super().kappa(omega)


def with_other_deltas():
    part = PengRobinson()
    part.deltas = (1.0, 0.0)
    return part


@pytest.mark.parametrize("make", [Steeper, with_other_deltas])
def test_an_altered_part_does_not_load_as_the_installed_one(tmp_path, make):
    model = tl.Model([compound("ethanol")], [make()])
    model.save(tmp_path / "model.json")
    with pytest.raises(tl.InputError, match="'pr' had another class or other options"):
        tl.load_model(tmp_path / "model.json")
    assert tl.load_model(tmp_path / "model.json", parts=[make()]) == model


def test_an_instance_of_an_installed_part_loads_by_its_name(tmp_path):
    by_name = tl.Model([compound("ethanol")], "pr")
    for parts in ([PengRobinson()], by_name.parts):
        tl.Model(by_name.components, parts).save(tmp_path / "model.json")
        assert tl.load_model(tmp_path / "model.json") == by_name


@posix
def test_a_link_and_the_permissions_of_its_file_stay(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o600)
    link.symlink_to(file)
    write_text(link, "new")
    assert link.is_symlink()
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == ("new", 0o600)
    assert set(tmp_path.iterdir()) == {file, link}


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(pipe, "text")
        assert reader.read() == "text"
    assert pipe.is_fifo()


def test_a_part_that_is_not_installed_is_asked_for(tmp_path):
    unpackaged = type("Unpackaged", (Steeper,), {"name": "unpackaged"})
    tl.Model([compound("ethanol")], [unpackaged]).save(tmp_path / "model.json")
    with pytest.raises(tl.InputError, match=r"'unpackaged' is not installed.*parts=\["):
        tl.load_model(tmp_path / "model.json")
