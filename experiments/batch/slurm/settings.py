"""What to ask of Slurm. It belongs to the cluster and not to the study, so it has a file of its own."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from dem.errors import InputError
from experiments.case.reading import read_tables
from experiments.case.sections import Section

SlurmSource: TypeAlias = bool | str | Path | Mapping[str, Any]
DEFAULT_FILE = Path("slurm.toml")
EARLY_WARNING_S = 60
"""Slurm may send its warning this much sooner than asked."""
# --gpus=1, --gpus-per-node=1, --gres=gpu:a100:1 and the like, unless the count is 0.
_ASKS_FOR_GPU = re.compile(
    r"--(gpus(-per-\w+)?|(gres|tres-per-task)=(.*[,/:])?(gpu|mps|shard))\b(?![^,]*[=:]0(,|$))"
)
# sbatch puts its SBATCH_ variables before a script's own options. These would break the array.
_ALWAYS_OURS = ("ARRAY_INX", "ERROR", "NO_REQUEUE", "OPEN_MODE", "OUTPUT", "SIGNAL", "WAIT")
# And these would override a setting, where they are not named like it.
_VARIABLES = {
    "time": "TIMELIMIT",
    "time_min": "TIMELIMIT",
    "mem": "MEM_PER_NODE",
    "memory_gb": "MEM_PER_NODE",
    "cluster": "CLUSTERS",
}


def _like(pattern: str, example: str) -> AfterValidator:
    """These values go into the job's script, each on one line."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text.strip()):
            raise ValueError(f"should be {example}")
        return text.strip()

    return AfterValidator(check)


Word = Annotated[str, _like(r"\S+", "one word, or left out")]
Option = Annotated[str, _like(r"--[a-z-]+(=[^\n\r]+)?", "long options, like --mail-type=END")]


class SlurmSettings(Section):
    """Time, memory, CPUs and GPUs are for each task of the array."""

    partition: Word | None = None
    account: Word | None = None
    qos: Word | None = None
    constraint: Word | None = None
    time_min: int = Field(60, ge=1, le=525_600)
    memory_gb: float | None = Field(None, gt=0, le=1e5)
    cpus: int = Field(1, ge=1, le=1024)
    gpus: int = Field(0, ge=0, le=1)
    warning_s: int = Field(120, ge=5, le=65_535)
    requeues: int = Field(20, ge=0, le=10_000)
    array_size: int = Field(1000, ge=1, le=100_000)
    tasks_at_once: int = Field(256, ge=1, le=100_000)
    setup: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()

    @model_validator(mode="after")
    def _time_to_work(self) -> Self:
        if self.time_min * 60 <= self.warning_s + EARLY_WARNING_S:
            raise ValueError(
                f"time_min = {self.time_min} leaves no time to work before warning_s = {self.warning_s}: "
                f"give at least {(self.warning_s + EARLY_WARNING_S) // 60 + 1}"
            )
        return self

    @property
    def has_gpu(self) -> bool:
        return self.gpus > 0 or any(_ASKS_FOR_GPU.match(option) for option in self.options)

    @property
    def memory_bytes(self) -> float | None:
        """Of each task. None leaves it to the cluster, and --mem=0 is the whole node's."""
        for name, count in (("mem", 1), ("mem-per-cpu", self.cpus)):
            if size := re.fullmatch(r"(\d+)([KMGT]?)B?", self._options.get(name, "").upper()):
                return count * int(size[1]) * 1024 ** " KMGT".index(size[2] or "M") or math.inf
        return self.memory_gb and self.memory_gb * 2**30

    @property
    def clusters(self) -> str:
        """Where the array is sent, as for --clusters; empty for the cluster that the command runs on."""
        asked = self._options.get("clusters") or self._options.get("cluster")
        return asked or os.environ.get("SBATCH_CLUSTERS") or os.environ.get("SLURM_CLUSTERS", "")

    @property
    def _options(self) -> dict[str, str]:
        return {name: value for name, _, value in (option[2:].partition("=") for option in self.options)}

    def overriding_variables(self) -> list[str]:
        """The environment variables that sbatch must not see. Any others stay the cluster's defaults."""
        given = [*self.model_fields_set, *self._options, *["gres"] * self.gpus]
        names = [*_ALWAYS_OURS, *(_VARIABLES.get(key, key.upper().replace("-", "_")) for key in given)]
        return [f"SBATCH_{name}" for name in names] + ["SLURM_CLUSTERS"] * ("CLUSTERS" in names)

    def submitit_parameters(self) -> dict[str, Any]:
        options = {name: value or True for name, value in self._options.items()}
        return {
            "partition": self.partition,
            "account": self.account,
            "qos": self.qos,
            "constraint": self.constraint,
            "time": self.time_min,
            "mem": self.memory_gb and f"{math.ceil(self.memory_gb * 1024)}M",
            "cpus_per_task": self.cpus,
            "gres": f"gpu:{self.gpus}" if self.gpus else None,
            "signal_delay_s": self.warning_s,
            "array_parallelism": self.tasks_at_once,
            "setup": list(self.setup),
            "additional_parameters": {"requeue": True, **options},
            # Some versions of srun do not inherit the CPUs, and all inherit sbatch's --export=NONE.
            "srun_args": [f"--cpus-per-task={self.cpus}", "--export=ALL"],
            "stderr_to_stdout": True,
            "wckey": None,
        }


def load_slurm_settings(source: SlurmSource) -> SlurmSettings | None:
    """None for False. True stands for slurm.toml in the working folder, or without one for the defaults."""
    if source is False:
        return None
    if isinstance(source, bool):
        source = DEFAULT_FILE if DEFAULT_FILE.exists() else {}
    tables = source if isinstance(source, Mapping) else read_tables(source)
    try:
        return SlurmSettings.checked(tables)
    except InputError as error:
        raise InputError(f"{'Slurm settings' if tables is source else source}: {error}") from None
