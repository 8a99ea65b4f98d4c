"""Sweeps as Slurm job arrays. Slurm schedules them; submitit submits and requeues them."""
