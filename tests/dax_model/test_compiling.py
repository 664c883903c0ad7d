"""The cache of machine code survives damaged files, read-only folders and other users' locks."""

import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numba.core.codegen import JITCPUCodegen

from dax_model.compiling import cache, compiled, entry_point, inlined


def double(number):
    return 2 * number


def compiles():
    """Whether a new process would have to compile the function."""
    function = entry_point(double)
    assert function(21) == 42
    return bool(function.stats.cache_misses)


@pytest.fixture
def places(tmp_path, monkeypatch):
    folders = [tmp_path / "first", tmp_path / "second"]
    monkeypatch.setattr(cache, "_places", lambda: iter(folders))
    assert compiles()
    return folders


@pytest.mark.parametrize(
    "damage", [lambda code: code[:-100], lambda code: code[:-50] + bytes(50), lambda _: b""]
)
def test_a_damaged_file_is_compiled_again(places, damage):
    (file,) = places[0].rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_code_is_read_from_a_place_that_cannot_be_written(places, monkeypatch):
    monkeypatch.setattr(cache, "_writable_folder", lambda _: None)
    assert not compiles()
    shutil.move(*places)
    assert not compiles()


def test_a_lock_that_cannot_be_opened_is_done_without(places):
    (file,) = places[0].rglob("*.nbc")
    file.unlink()
    lock = Path(f"{file}.lock")
    lock.unlink(missing_ok=True)
    lock.mkdir()  # Unlike permissions, a folder stops root too.
    assert compiles()
    assert not compiles()


def test_a_helper_is_started_only_for_code_that_is_missing_and_can_be_kept(places, monkeypatch):
    started = []
    with cache.before_compiling(lambda: started.append("helper")):
        assert (compiles(), started) == (False, [])
        shutil.rmtree(places[0])
        with monkeypatch.context() as patch:
            patch.setattr(cache, "_writable_folder", lambda _: None)
            assert (compiles(), started) == (True, [])
        assert (compiles(), started) == (True, ["helper"])


def test_code_for_another_processor_is_not_used_and_the_remedy_is_named(places, monkeypatch, caplog):
    def announcement():
        caplog.clear()
        monkeypatch.setattr(cache.MachineCodeCache, "announced", False)
        with caplog.at_level("INFO", "dax.solve"):
            assert compiles()
        return caplog.text

    shutil.rmtree(places[0])
    assert "NUMBA_CPU_NAME" not in announcement()
    monkeypatch.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("x86_64", "another", ""))
    assert "set NUMBA_CPU_NAME=generic" in announcement()


def test_loading_stops_at_code_that_is_missing(places):
    loaded = []
    with cache.until_a_compile():
        loaded.append(not compiles())
        shutil.rmtree(places[0])
        loaded.append(not compiles())
    assert loaded == [True]
    assert compiles()


def test_an_edit_renames_the_cache_of_the_packages_that_use_it(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    header = "from dax_model.compiling import inlined\n"
    for package, source in (("low", header), ("high", header + "from dax_model.low.code import x\n")):
        (tmp_path / package).mkdir()
        (tmp_path / package / "code.py").write_text(source)

    def renamed_by_editing(file):
        name_of = cache._folder_name.__wrapped__
        before = {package: name_of(tmp_path / package) for package in ("low", "high")}
        with (tmp_path / file).open("a") as source:
            source.write("x = 1\n")
        return [package for package, name in before.items() if name_of(tmp_path / package) != name]

    assert renamed_by_editing("low/code.py") == ["low", "high"]
    assert renamed_by_editing("high/code.py") == ["high"]
    assert renamed_by_editing("low/plain.py") == []


class Inner(NamedTuple):
    factors: np.ndarray


class Outer(NamedTuple):
    numbers: np.ndarray
    offset: int
    inner: Inner


@inlined
def factor(inner, index):
    return inner.factors[index]


@compiled
def scale(outer, index):
    outer.numbers[index] = outer.numbers[index] * factor(outer.inner, index) + outer.offset


def scale_both(outer):
    scale(outer, 0)
    scale(outer, 1)


def test_named_tuples_reach_inner_functions_whole_also_from_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_places", lambda: iter([tmp_path]))
    outer = Outer(np.array([1, 2]), 5, Inner(np.array([10, 100])))
    for is_cached, numbers in ((False, [15, 205]), (True, [155, 20505])):
        (function := entry_point(scale_both))(outer)
        assert (bool(function.stats.cache_hits), outer.numbers.tolist()) == (is_cached, numbers)
    assert len(scale.signatures) == 1
