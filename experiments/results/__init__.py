"""What a run leaves in its folder: the result, checkpoints, frames and plots."""
