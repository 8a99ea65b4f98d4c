"""Measured starts of a 2.2 kW motor on a gear pump. The source gives neither inertias nor the pump's size."""

from dataclasses import dataclass

from validation.published import Source

KIRAC_MEASURED = Source("measured", "Kıraç 1988, doctoral thesis, Anadolu University, table 6.1")


@dataclass(frozen=True)
class MeasuredStart:
    """The mean power drawn while starting, in W."""

    pressure: float  # Pa, at the pump's outlet
    shoe_clutch: float
    rigid_coupling: float
    source: Source = KIRAC_MEASURED

    @property
    def saving(self) -> float:
        return 1 - self.shoe_clutch / self.rigid_coupling


MEASURED_STARTS = (
    MeasuredStart(2e5, 6346.08, 9142.62),
    MeasuredStart(4e5, 6353.25, 9045.18),
    MeasuredStart(6e5, 6656.12, 8686.45),
    MeasuredStart(8e5, 6435.82, 8956.90),
    MeasuredStart(10e5, 6233.56, 8864.63),
)
