"""What the loopback cluster cannot show: a second cluster, held tasks and SMB disks. Slurm is mocked."""

import errno
import os
from pathlib import Path

import pytest

from experiments import sweep
from experiments.batch.status import run_status
from experiments.results.lock import FolderBusy, holding
from tests.experiments.batch.helpers import write_study

SBATCH = 'echo "$1" >>"$HERE/submitted"; echo "Submitted batch job 7 on cluster far"'
SQUEUE = (
    """case "$*" in *--clusters=far*) printf 'CLUSTER: far\\n7_0|%s\\n7_1|Priority\\n' "$REASON";; esac"""
)


@pytest.fixture
def submit(tmp_path, monkeypatch):
    """Submits two cases to a cluster whose jobs only `squeue --clusters=far` shows."""
    for name, script in (("sbatch", SBATCH), ("squeue", SQUEUE), ("srun", "exit 1")):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    for name, value in {"PATH": str(tmp_path), "HERE": str(tmp_path), "REASON": "Resources"}.items():
        monkeypatch.setenv(name, value)
    study = write_study(tmp_path, "seeds = 2")
    return lambda **settings: sweep(study, out=tmp_path / "out", slurm=settings, wait=False)


@pytest.mark.parametrize("variable", [None, "SBATCH_CLUSTERS", "SLURM_CLUSTERS"])
def test_tasks_on_another_cluster_are_found_and_not_submitted_twice(submit, tmp_path, monkeypatch, variable):
    with monkeypatch.context() as first_shell:
        if variable:
            first_shell.setenv(variable, "far")
        submit(options=[] if variable else ["--clusters=far"])
    assert submit().counts["queued"] == 2
    assert len((tmp_path / "submitted").read_text().splitlines()) == 1


def test_a_held_task_says_how_to_release_it(submit, monkeypatch):
    monkeypatch.setenv("REASON", "JobHoldMaxRequeue")
    held, waiting = sorted(submit(options=["--clusters=far"]).statuses, reverse=True)
    assert "`scontrol --clusters=far release 7`" in held.detail and waiting.state == "queued"


def test_a_disk_without_links_takes_an_array(submit, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.EOPNOTSUPP, "Operation not supported")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    assert submit(options=["--clusters=far"]).counts["queued"] == 2


def test_a_lock_that_bars_reading_is_still_a_running_case(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise PermissionError(errno.EACCES, "Permission denied")

    with holding(tmp_path), monkeypatch.context() as smb:
        smb.setattr(os, "read", refuse)
        assert run_status(tmp_path).state == "running"
        with pytest.raises(FolderBusy), holding(tmp_path, patience_s=0):
            pass
