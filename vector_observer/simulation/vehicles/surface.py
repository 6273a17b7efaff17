"""What moves on land or water, or stands on a tripod."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import CubicSpline

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.simulation.vehicles.trip import Track, Trip, along, derivative, integral


def car(trip: Trip) -> Track:
    """In town, with stops and corners, or on a highway, with long gentle curves."""
    highway = trip.chance(0.35)
    slowest, fastest, stops = (18.0, 36.0, 0.05) if highway else (4.0, 17.0, 0.3)
    speed = trip.plan(
        _speeds(trip, slowest, fastest, stops),
        trip.rough(0.4, 2.2),
        (8.0, 40.0) if highway else (3.0, 20.0),
    )
    hardest = trip.rough(0.6, 2.5) if highway else trip.rough(1.0, 4.5)  # m/s², sideways
    steering = trip.plan(
        lambda: trip.chance(0.5) * trip.side() * trip.uniform(0.15, 1.0),
        0.2 if highway else 0.5,
        (6.0, 35.0) if highway else (2.0, 10.0),
    )
    steering += trip.wander(0.2)[0] * trip.jitter(0.01, 0.06)
    # The radius is that which gives `hardest` at this speed, and never under 8 m.
    yaw_rate = steering * speed / (8.0 + speed**2 / hardest)
    heading = trip.heading + integral(yaw_rate)
    slope = _terrain(trip, speed, 400.0 if highway else 120.0) * trip.rough(0.004, 0.05)
    camber = _terrain(trip, speed, 100.0) * trip.rough(0.004, 0.025)

    # The body leans on its springs, and the rear tyres slip a little outwards.
    forward, sideways, soft = derivative(speed), speed * yaw_rate, trip.uniform(0.003, 0.009)
    rolling = np.tanh(speed / 8.0)
    bumps = trip.sway(trip.uniform(1.0, 1.8), 0.3, 3) * rolling * trip.jitter(0.0002, 0.006)
    velocity = speed[:, None] * along(heading - sideways * trip.uniform(0.001, 0.005), slope)
    velocity[:, 2] += 15.0 * bumps[2]
    roll, pitch = camber + soft * sideways + bumps[0], bumps[1] - slope - soft / 2 * forward
    idle = trip.chance(0.6) * trip.uniform(0.05, 0.3)
    position = trip.generator.uniform((0.0, -0.4, 0.1), (2.0, 0.4, 1.0))
    attitude = quaternions.from_euler(roll, pitch, heading)
    return Track(trip.t, attitude, velocity, idle + (1 - idle) * rolling, position)


def rover(trip: Trip) -> Track:
    """Slow straights, slow arcs, turns on the spot and stops, on a floor or on rough ground."""
    top = trip.spread(0.15, 1.8)

    def legs() -> Iterator[tuple[tuple[float, float], float, float]]:
        while True:
            speed, change = top * trip.uniform(0.4, 1.0), trip.rough(3.0, 0.6)
            arc, spin = (trip.side() * trip.spread(*r) for r in ((0.004, 0.25), (0.03, 0.8)))
            choices = (speed, 0.0), (speed, arc), (speed, arc), (0.0, spin), (-speed / 2, 0.0)
            yield choices[trip.generator.integers(len(choices))], change, trip.spread(4.0, 35.0)
            if trip.chance(0.35):
                yield (0.0, 0.0), change, trip.spread(2.0, 15.0)

    speed, yaw_rate = trip.follow(legs(), (0.0, 0.0))
    wheels = np.hypot(speed, 0.3 * yaw_rate)
    heading = trip.heading + integral(
        yaw_rate + speed * trip.wander(0.3)[0] * trip.jitter(1e-3, 0.04)
    )
    hills, stones = trip.rough(0.001, 0.1), trip.jitter(0.0002, 0.02)
    # The ground's gradient is fixed in the world, so a turn on a slope trades pitch for roll.
    east, north = (
        _terrain(trip, np.abs(speed), 10.0) * hills + _terrain(trip, wheels, 0.5) * stones
        for _ in range(2)
    )
    slope = np.arctan(east * np.cos(heading) + north * np.sin(heading))
    roll = np.arctan((north * np.cos(heading) - east * np.sin(heading)) * np.cos(slope))
    attitude = quaternions.from_euler(roll, -slope, heading)
    position = trip.generator.uniform((-0.3, -0.15, 0.05), (0.3, 0.15, 0.5))
    velocity = speed[:, None] * along(heading, slope)
    return Track(trip.t, attitude, velocity, np.tanh(2 * wheels / top), position)


def boat(trip: Trip) -> Track:
    """Adrift or under way in a swell, with a current. At rest it is in still water."""
    afloat = trip.under_way(0.0, 12.0)
    top = trip.chance(0.8) * trip.spread(0.8, 7.0)
    speed = trip.plan(_speeds(trip, 0.4 * top, top, 0.15), 0.25, (15.0, 60.0))
    yaw_rate = trip.plan(
        lambda: trip.chance(0.5) * trip.side() * trip.spread(0.004, 0.12), 0.03, (8.0, 40.0)
    )
    heading = trip.heading + integral(yaw_rate * afloat)
    # Water in a deep wave goes round in circles, and its surface is square to the force on it.
    period, steepness = trip.uniform(4.0, 14.0), trip.rough(0.003, 0.06)
    omega, towards = 2 * math.pi / period, trip.uniform(-math.pi, math.pi)
    height = min(steepness * GRAVITY / omega**2, 0.9)  # m, RMS
    surge = trip.sway(1 / period, trip.uniform(0.05, 0.2))[0] * afloat * height * omega
    velocity = speed[:, None] * along(heading) + np.outer(surge, along(towards))
    velocity[:, 2] += derivative(surge) / omega
    velocity += np.outer(afloat, along(trip.uniform(-math.pi, math.pi)) * trip.uniform(0.0, 0.7))
    face = derivative(surge) / GRAVITY
    # The hull also rolls and pitches at its own periods, and heels outwards in a turn.
    own = [trip.sway(1 / trip.uniform(*p), 0.1)[0] * afloat for p in ((3, 9), (2, 5), (5, 14))]
    roll = 1.8 * steepness * own[0] - face * np.sin(towards - heading) + 0.08 * speed * yaw_rate
    pitch = 0.5 * steepness * own[1] + face * np.cos(towards - heading) - 0.006 * speed
    list_, trim = trip.generator.normal(0.0, 0.02, 2)
    attitude = quaternions.from_euler(roll + list_, pitch + trim, heading + steepness * own[2] / 2)
    position = trip.generator.uniform((-2.0, -0.5, 0.0), (2.0, 0.5, 2.0))
    return Track(trip.t, attitude, velocity, np.tanh(speed), position)


def gimbal(trip: Trip) -> Track:
    """Slow steady pans and tilts, with pauses, on a base that stays where it is."""
    fastest = math.radians(trip.rough(1.0, 25.0))
    pan_rate = trip.plan(
        lambda: trip.chance(0.7) * trip.side() * fastest * trip.spread(0.1, 1.0),
        fastest,
        (5.0, 45.0),
    )

    def tilts(level: float) -> Iterator[tuple[float, float, float]]:
        """Rates that take it from one elevation to the next."""
        while True:
            before, level = level, trip.uniform(-0.5, 1.2)
            rate = fastest * trip.spread(0.1, 0.7)
            yield math.copysign(rate, level - before), 1.0, max(abs(level - before) / rate - 1, 0)
            yield 0.0, 1.0, trip.spread(2.0, 30.0)

    first = trip.uniform(-0.3, 0.8)
    tilt = first + trip.chance(0.75) * integral(trip.follow(tilts(first), 0.0)[0])
    running = trip.under_way(0.0, 1.0)
    tremor = trip.wander(1.5, 3) * running * trip.jitter(1e-5, 1e-3)
    head = quaternions.from_euler(
        tremor[0], tilt + tremor[1], trip.heading + integral(pan_rate) + tremor[2]
    )
    base = quaternions.from_euler(*trip.generator.normal(0.0, (0.03, 0.03, 0.0)))
    position = trip.generator.normal(0.0, 0.05, 3)
    still = np.zeros((len(trip.t), 3))
    return Track(trip.t, quaternions.multiply(base, head), still, running, position)


def _speeds(trip: Trip, slowest: float, fastest: float, stops: float) -> Callable[[], float]:
    """Draws one speed after another: the first is no stop, and no stop follows a stop."""

    def each() -> Iterator[float]:
        while True:
            yield trip.uniform(slowest, fastest)
            if trip.chance(stops):
                yield 0.0

    return each().__next__


def _terrain(trip: Trip, speed: Floats, length: float) -> Floats:
    """Noise of unit size that changes over `length` metres of travel, so not while standing."""
    travelled = integral(speed) / length
    knots = np.arange(-1.0, travelled[-1] + 3)
    return np.asarray(CubicSpline(knots, trip.generator.standard_normal(len(knots)))(travelled))
