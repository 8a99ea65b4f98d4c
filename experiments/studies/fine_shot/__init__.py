"""The torque of shot too fine to simulate, from runs of ever smaller balls."""
