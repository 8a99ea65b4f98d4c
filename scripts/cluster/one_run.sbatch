#!/bin/bash
# One long run that outlives the time limit:  sbatch one_run.sbatch CASE.toml DIR
#SBATCH --time=04:00:00
#SBATCH --cpus-per-task=16
#SBATCH --mem=8G
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

if [ -e "$2/case.json" ]; then
    srun --cpus-per-task="$SLURM_CPUS_PER_TASK" clutch-dem resume "$2"
else
    srun --cpus-per-task="$SLURM_CPUS_PER_TASK" clutch-dem run "$1" --out "$2"
fi
status=$?

# The warning came, and the checkpoint is written.
if [ "$status" -eq $((128 + $(kill -l USR1))) ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
