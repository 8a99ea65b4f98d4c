"""From torque to a design: start-up, heat, balance and sizing."""
