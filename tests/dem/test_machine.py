import pytest

from dem import machine


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


def test_version_2_limits_of_a_parent_group_count(cgroups):
    cgroups({"own": "0::/job/step", "job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000"})
    cgroups({"job/memory.max": "1000", "job/step/memory.max": "max"})
    assert machine.usable_threads() == 3
    assert machine.free_memory() < 1000


def test_version_1_limits_count(cgroups):
    cgroups({"own": "2:cpu,cpuacct:/job\n4:memory:/job", "memory/job/memory.limit_in_bytes": "1000"})
    cgroups({"cpu/job/cpu.cfs_quota_us": "50000", "cpu/job/cpu.cfs_period_us": "100000"})
    assert machine.usable_threads() == 1
    assert machine.free_memory() < 1000


def test_slurm_grant_counts(cgroups, monkeypatch):
    assert machine.usable_threads() == 64
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "5")
    assert machine.usable_threads() == 5


@pytest.mark.parametrize(
    ("variables", "is_limited"),
    [
        ({"MEM_PER_NODE": "1"}, True),
        ({"MEM_PER_CPU": "1", "CPUS_ON_NODE": "2"}, True),
        ({"MEM_PER_NODE": "0"}, False),
    ],
)
def test_slurms_memory_counts_without_a_cgroup(cgroups, monkeypatch, variables, is_limited):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert (machine.free_memory() < 2**21) == is_limited
