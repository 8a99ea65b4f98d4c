"""The discrete-element solver. It knows balls, walls and shafts, but no clutch case, file or command."""
