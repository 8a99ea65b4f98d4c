"""Each rig's standard plot."""
