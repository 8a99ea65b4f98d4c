"""The hardware of a case: its shape, bodies, motor, load and heat paths."""
