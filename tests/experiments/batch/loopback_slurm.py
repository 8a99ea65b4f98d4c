"""A real one-node Slurm that lives in a temporary folder and listens on 127.0.0.1 alone."""

import getpass
import os
import platform
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.experiments.batch.helpers import wait_until

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "srun", "squeue", "scontrol", "scancel", "sinfo")
CONFIGURATION = """\
ClusterName=loopback
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket,cred_expire=5
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000 State=UNKNOWN
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP GraceTime=300
PartitionName=urgent Nodes=ALL MaxTime=INFINITE State=UP PriorityTier=2 PreemptMode=OFF
"""


class Cluster:
    def __init__(self, environment):
        self.environment, self.daemons = environment, []

    def ask(self, *words):
        return subprocess.run(words, env=self.environment, capture_output=True, text=True).stdout.strip()

    def job(self, number):
        return set(self.ask("scontrol", "show", "job", number).split())

    def preempt(self):
        """Asks for the whole node, in a partition that comes first."""
        self.ask("sbatch", "--partition=urgent", "--cpus-per-task=2", "--output=/dev/null", "--wrap=true")

    def processes(self):
        """Slurm's step daemons leave their parent, so they are found by their configuration."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("SLURM_CONF") == self.environment["SLURM_CONF"]:
                    found.append(process)
        return found

    def listening_addresses(self):
        addresses = set()
        for process in self.processes():
            with suppress(psutil.Error):
                connections = process.net_connections("inet")
                addresses |= {c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN}
        return addresses


@contextmanager
def loopback_slurm():
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    if absent := [name for name in PROGRAMS if not shutil.which(name, path=path)]:
        pytest.skip(f"{absent[0]} is not installed: on Debian, install slurmctld slurmd slurm-client munge")
    host, prefix = _loopback_host()
    # Not pytest's folder: a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="slurm-") as name, ExitStack() as stack:
        home = Path(name)
        _configure(home, host)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH", "SQUEUE"))}
        cluster = Cluster(inherited | {"PATH": path, "SLURM_CONF": str(home / "slurm.conf")})
        log = stack.enter_context((home / "daemons.log").open("w"))
        stack.callback(lambda: print((home / "daemons.log").read_text()))
        stack.callback(_stop, cluster)

        def launch(*words):
            cluster.daemons.append(subprocess.Popen(words, env=cluster.environment, stdout=log, stderr=log))

        files = (f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed"))
        launch("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
        wait_until((home / "munge.socket").exists, 30)
        launch(*prefix, "slurmctld", "-D")
        launch(*prefix, "slurmd", "-D")
        wait_until(lambda: cluster.ask("sinfo", "--noheader", "--format=%T") == "idle", 60)
        yield cluster


def _loopback_host():
    """Slurm binds to its host name's address, so that name must stand for 127.0.0.1."""
    renamed = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "-"]
    if shutil.which("unshare") and subprocess.run([*renamed, "true"], capture_output=True).returncode == 0:
        return "localhost", renamed
    host = platform.node()
    entries = (line.partition("#")[0].split() for line in Path("/etc/hosts").read_text().splitlines())
    if {words[0] for words in entries if host in words[1:]} != {"127.0.0.1"}:
        pytest.skip(f"Slurm would listen beyond loopback: {host} is not 127.0.0.1 and cannot be renamed")
    return host.partition(".")[0], []


def _configure(home, host):
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        ports = {"controller_port": first.getsockname()[1], "node_port": second.getsockname()[1]}
    (home / "slurm.conf").write_text(
        CONFIGURATION.format(home=home, host=host, user=getpass.getuser(), **ports)
    )
    (home / "munge.key").write_bytes(secrets.token_bytes(128))
    (home / "munge.key").chmod(0o600)
    for folder in ("state", "spool"):
        (home / folder).mkdir()


def _stop(cluster):
    for daemon in reversed(cluster.daemons):
        daemon.terminate()
    psutil.wait_procs([psutil.Process(daemon.pid) for daemon in cluster.daemons], timeout=5)
    for process in cluster.processes():
        with suppress(psutil.Error):
            process.kill()
    for daemon in cluster.daemons:
        daemon.wait()
