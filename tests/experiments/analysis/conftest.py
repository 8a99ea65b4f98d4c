from tests.experiments.recorded import clutch, ring

__all__ = ["clutch", "ring"]
