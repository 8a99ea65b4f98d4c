"""The rotor and the drum: prescribed, or free and driven by the balls. The rotor carries the frame."""

from typing import NamedTuple

from dem.physics.algebra import Real, Vec3, maximum, minimum


class Shaft(NamedTuple):
    """How a shaft is driven. With no inverse inertia it follows `acceleration` whatever the balls do."""

    acceleration: Real = 0.0  # rad/s2
    inverse_inertia: Real = 0.0  # 1/(kg m2)
    torque: Real = 0.0  # N m, applied
    brake: Real = 0.0  # N m, opposes motion and holds the shaft at rest


class Controls(NamedTuple):
    """What the caller holds constant over a stretch of steps."""

    dt: Real  # s
    gravity: Vec3 = Vec3(0.0, 0.0, 0.0)  # m/s2, in the lab
    rotor: Shaft = Shaft()
    drum: Shaft = Shaft()

    @property
    def has_free_shaft(self) -> bool:
        return bool(self.rotor.inverse_inertia or self.drum.inverse_inertia)


class Frame(NamedTuple):
    """Where the shafts are, in the lab. Speeds, like the balls', lag the angles by half a step."""

    time: Real = 0.0  # s
    rotor_speed: Real = 0.0  # rad/s
    drum_speed: Real = 0.0
    rotor_angle: Real = 0.0  # rad
    drum_angle: Real = 0.0
    # Carried along because Vulkan has no f64 trigonometry.
    rotor_cos: Real = 1.0
    rotor_sin: Real = 0.0
    lead_cos: Real = 1.0  # of the drum's angle less the rotor's
    lead_sin: Real = 0.0


class FrameStep(NamedTuple):
    """What every ball feels of the frame during one step."""

    dt: Real
    speed: Real  # rad/s
    acceleration: Real  # rad/s2
    gravity: Vec3  # m/s2, in the rotor's axes


def turn_shafts(
    frame: Frame, controls: Controls, rotor_torque: Real, drum_torque: Real
) -> tuple[Frame, FrameStep]:
    """One leapfrog step of J w' = applied + brake + the balls' torque (N m) on each shaft."""
    dt = controls.dt
    rotor_speed = _next_speed(frame.rotor_speed, controls.rotor, rotor_torque, dt)
    drum_speed = _next_speed(frame.drum_speed, controls.drum, drum_torque, dt)
    angle = rotor_speed * dt
    rotor_cos, rotor_sin = _turned(frame.rotor_cos, frame.rotor_sin, angle)
    lead_cos, lead_sin = _turned(frame.lead_cos, frame.lead_sin, (drum_speed - rotor_speed) * dt)
    after = Frame(
        time=frame.time + dt,
        rotor_speed=rotor_speed,
        drum_speed=drum_speed,
        rotor_angle=frame.rotor_angle + angle,
        drum_angle=frame.drum_angle + drum_speed * dt,
        rotor_cos=rotor_cos,
        rotor_sin=rotor_sin,
        lead_cos=lead_cos,
        lead_sin=lead_sin,
    )
    felt = FrameStep(
        dt=dt,
        speed=0.5 * (frame.rotor_speed + rotor_speed),
        acceleration=(rotor_speed - frame.rotor_speed) / dt,
        gravity=in_rotor_axes(controls.gravity, frame),
    )
    return after, felt


def in_rotor_axes(vector: Vec3, frame: Frame) -> Vec3:
    """From the lab's."""
    return _seen_turned(vector, frame.rotor_cos, frame.rotor_sin)


def in_drum_axes(vector: Vec3, frame: Frame) -> Vec3:
    """From the rotor's."""
    return _seen_turned(vector, frame.lead_cos, frame.lead_sin)


def from_drum_axes(vector: Vec3, frame: Frame) -> Vec3:
    """To the rotor's."""
    return _seen_turned(vector, frame.lead_cos, -frame.lead_sin)


def past_drum(position: Vec3, velocity: Vec3, frame: Frame) -> Vec3:
    """A point's velocity relative to the drum, in the rotor's axes."""
    spin = frame.drum_speed - frame.rotor_speed
    return velocity - Vec3(-spin * position.y, spin * position.x, 0.0)


def _seen_turned(vector: Vec3, cos: Real, sin: Real) -> Vec3:
    return Vec3(cos * vector.x + sin * vector.y, cos * vector.y - sin * vector.x, vector.z)


def _turned(old_cos: Real, old_sin: Real, angle: Real) -> tuple[Real, Real]:
    """The cosine and sine of an angle that has grown by one step's `angle`."""
    square = angle * angle
    cos = 1.0 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720)))
    sin = angle * (1.0 - square * (1 / 6 - square * (1 / 120)))
    return old_cos * cos - old_sin * sin, old_sin * cos + old_cos * sin


def _next_speed(speed: Real, shaft: Shaft, ball_torque: Real, dt: Real) -> Real:
    unbraked = speed + dt * (shaft.acceleration + shaft.inverse_inertia * (shaft.torque + ball_torque))
    braking = dt * shaft.inverse_inertia * shaft.brake
    return unbraked - maximum(minimum(unbraked, braking), -braking)
