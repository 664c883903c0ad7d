"""`make` recovers from a failed set-up, and installs from the index that pip would use."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


@pytest.fixture
def clone(tmp_path):
    """A clone whose venv got as far as its interpreter."""
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "requirements", tmp_path / "requirements")
    (python := tmp_path / ".venv" / "bin" / "python").parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    return tmp_path


def commands_of_make(clone, **variables):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "MAKE"))}
    command = ["make", "--dry-run", ".venv/run.done"]
    return subprocess.check_output(command, cwd=clone, env=kept | variables, text=True)


def test_a_venv_without_pip_is_made_again(clone):
    assert "-m venv .venv" in commands_of_make(clone)
    (clone / ".venv" / "bin" / "pip").touch()
    assert "-m venv .venv" not in commands_of_make(clone)


@pytest.mark.skipif(sys.platform != "linux" or not find_spec("pip"), reason="needs pip's folders on Linux")
@pytest.mark.parametrize("section", ["global", "install"])
def test_uv_gets_an_index_that_is_set_for_the_whole_system(clone, section):
    (clone / "system" / "pip").mkdir(parents=True)
    (clone / "system" / "pip" / "pip.conf").write_text(f"[{section}]\nindex-url = https://mirror.invalid/a\n")
    folders = {"XDG_CONFIG_DIRS": str(clone / "system"), "XDG_CONFIG_HOME": str(clone), "HOME": str(clone)}
    if Path("/etc/pip.conf").exists() and "index" in Path("/etc/pip.conf").read_text():
        pytest.skip("this system has an index of its own")
    assert "--default-index 'https://mirror.invalid/a'" in commands_of_make(clone, **folders)
