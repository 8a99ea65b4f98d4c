#!/bin/bash
# One long run that outlives time limits and preemption:  sbatch one_run.sbatch CASE.toml DIR
#SBATCH --time=04:00:00
#SBATCH --cpus-per-task=16
#SBATCH --mem=8G
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

if [ -e "$2/case.json" ]; then
    srun --export=ALL --cpus-per-task="$SLURM_CPUS_PER_TASK" clutch-dem resume "$2"
else
    srun --export=ALL --cpus-per-task="$SLURM_CPUS_PER_TASK" clutch-dem run "$1" --out "$2"
fi
status=$?

# The checkpoint is written. Go back into the queue after the warning of the time limit, or in the grace
# time of a preemption, but not after scancel.
job=$(scontrol show job "$SLURM_JOB_ID")
if [ "$status" -eq $((128 + $(kill -l USR1))) ] ||
    [[ $status -ne 0 && $job == *JobState=RUNNING* && $job == *\ PreemptTime=[!N]* ]]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
