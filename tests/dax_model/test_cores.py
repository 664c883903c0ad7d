"""The cores that may be used follow a control group's CPU quota."""

import os

import pytest

from dax_model.problem import cores


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/", {"cpu.max": "max 100000\n"}, 32),
        ("0::/", {"cpu.max": "6400000 100000\n"}, 32),
        ("0::/pod/dax", {"pod/cpu.max": "250000 100000\n", "pod/dax/cpu.max": "800000 100000\n"}, 3),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/1f\n0::/", v1("cpu", 400_000), 4),
        ("1:cpu:/dax", v1("cpu", -1) | v1("cpu/dax", 200_000), 2),
        ("1:cpu:/", v1("cpu", -1), 32),
        (None, {}, 32),
    ],
)
def test_a_quota_on_a_host_of_32_cores(tmp_path, monkeypatch, groups, files, expected):
    for name, text in (files | ({"own": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(cores, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(32)), raising=False)
    assert cores.usable_cores() == expected
