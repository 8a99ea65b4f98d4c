"""Single impacts, each simulated and set beside its known answer."""

from validation.impacts import Comparison, hertz_impact, normal_restitution, oblique_impact

__all__ = ["Comparison", "hertz_impact", "normal_restitution", "oblique_impact"]
