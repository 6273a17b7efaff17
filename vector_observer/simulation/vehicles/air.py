"""Aircraft. Their attitude follows from the force that their path needs, as real ones' does."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy import signal

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats
from vector_observer.simulation.motions import GRAVITY
from vector_observer.simulation.vehicles.trip import STEP, Track, Trip, along, derivative, integral

_CLIMB_OUT = 4.0  # s from lift-off until a multirotor goes about its work


def hover(trip: Trip) -> Track:
    """A multirotor that holds its place or drifts about it, and now and then yaws."""
    period = trip.spread(5.0, 40.0)
    speed = min(trip.rough(0.03, 1.5) * period / (2 * math.pi), 2.0)
    drift = trip.sway(1 / period, 0.3, 3).T * speed * (1.0, 1.0, 0.3)
    turns = trip.uniform(0.0, 0.6)
    yaw_rate = trip.plan(
        lambda: trip.chance(turns) * trip.side() * trip.spread(0.01, 0.8), 0.7, (3.0, 25.0)
    )
    working = trip.under_way(2.0, _CLIMB_OUT)
    return _multirotor(trip, drift * working[:, None], trip.heading + integral(yaw_rate * working))


def survey(trip: Trip) -> Track:
    """A multirotor that flies to and fro along lines, facing along them or always one way."""
    speed, push = trip.spread(2.0, 14.0), trip.rough(0.4, 3.0)
    line, faces_track = trip.uniform(8.0, 35.0), trip.chance(0.6)

    def legs() -> Iterator[tuple[tuple[float, float, float], float, float]]:
        yield (0.0, 0.0, 0.0), _CLIMB_OUT, 0.0
        for way in itertools.cycle((1.0, -1.0)):
            yaw = faces_track * (1 - way) * math.pi / 2
            yield (way * speed, 0.0, yaw), max(speed / push, 2.0), line
            yield (0.0, speed / 3, faces_track * math.pi / 2), max(speed / push, 2.0), 1.0

    forward, across, yaw = trip.follow(legs(), (0.0, 0.0, 0.0))
    velocity = np.outer(forward, along(trip.heading))
    velocity += np.outer(across, along(trip.heading + math.pi / 2))
    return _multirotor(trip, velocity, trip.heading + yaw)


def _multirotor(trip: Trip, wanted: Floats, yaw: Floats) -> Track:
    """Thrust is along the body's z, and rotor drag across it is proportional to airspeed.

    So z points along a + g + drag · (v − wind), and the accelerometer's x and y read drag alone.
    """
    drag = trip.spread(0.08, 0.6)  # 1/s
    wind, gusts = _wind(trip)
    airborne = trip.under_way(0.5, 2.0)
    # A position controller of this bandwidth takes back what each gust has pushed.
    omega = trip.uniform(0.8, 2.5)
    response = signal.bilinear([drag, 0.0], [1.0, 1.6 * omega, omega**2], 1 / STEP)
    pushed = signal.lfilter(*response, gusts, axis=0)
    jitter = trip.sway(trip.uniform(0.4, 1.5), 0.3, 3).T * trip.jitter(0.001, 0.05)
    velocity = wanted + (pushed + jitter) * airborne[:, None]
    velocity[:, 2] += trip.uniform(0.5, 2.5) * (airborne - trip.under_way(_CLIMB_OUT, 3.0))
    yaw = yaw + trip.wander(0.4)[0] * trip.jitter(0.0005, 0.02) * airborne

    slope = np.append(trip.generator.normal(0.0, 0.3, 2), 0.0)  # m/s², of the ground it stands on
    lean = drag * (velocity - wind - gusts) * airborne[:, None] + np.outer(1 - airborne, slope)
    facing = quaternions.from_euler(0.0, 0.0, yaw)
    thrust = derivative(velocity) + GRAVITY + lean
    x, y, z = quaternions.rotate(quaternions.conjugate(facing), thrust).T
    bank = quaternions.from_euler(-np.arctan2(y, np.hypot(x, z)), np.arctan2(x, z), 0.0)
    position = trip.generator.normal(0.0, 0.03, 3)
    motors = trip.under_way(-1.0, 1.5)
    return Track(trip.t, quaternions.multiply(facing, bank), velocity, motors, position)


def aeroplane(trip: Trip) -> Track:
    """Coordinated turns, long banked orbits, climbs and descents, in a wind; or a take-off."""
    cruise = trip.spread(14.0, 55.0)
    run = cruise / trip.uniform(2.0, 4.0)
    rolling, airborne = trip.under_way(0.0, run), trip.under_way(0.8 * run, 5.0)
    speed = cruise * rolling * (1 + airborne * trip.wander(0.02)[0] * trip.rough(0.01, 0.08))
    steepest, orbits = math.radians(trip.rough(15.0, 50.0)), trip.chance(0.4)
    bank = trip.plan(
        lambda: trip.chance(0.85 if orbits else 0.55) * trip.side() * trip.uniform(0.2, 1.0),
        trip.rough(0.1, 0.6) / steepest,
        (30.0, 120.0) if orbits else (4.0, 25.0),
    )
    bank = (bank * steepest + trip.wander(0.5)[0] * trip.jitter(0.001, 0.06)) * airborne
    pull = trip.rough(0.3, 2.0) / cruise
    climb = trip.plan(lambda: trip.chance(0.5) * trip.uniform(-0.12, 0.18), pull, (5.0, 30.0))
    climb = (climb + 0.15 * (1 - trip.under_way(run + 8.0, 5.0))) * airborne
    heading = trip.heading + integral(GRAVITY[2] * np.tan(bank) / np.maximum(speed, cruise / 2))
    wind, gusts = _wind(trip)
    carried = signal.lfilter(*signal.bilinear([1.0], [1.5, 1.0], 1 / STEP), gusts, axis=0)
    drifting = trip.under_way(0.8 * run, 12.0)
    velocity = speed[:, None] * along(heading, climb) + (wind + carried) * drifting[:, None]

    # The wings are square to the force across the path, and meet the air at an angle that bears it.
    path = quaternions.from_euler(0.0, -climb, heading)
    _, y, z = quaternions.rotate(quaternions.conjugate(path), derivative(velocity) + GRAVITY).T
    load = np.hypot(y, z) / GRAVITY[2] * (cruise / np.maximum(speed, cruise / 2)) ** 2
    attack = trip.uniform(0.02, 0.08) * (1 + airborne * (load - 1))
    slip, nod = trip.sway(trip.uniform(0.3, 0.8), 0.3, 2) * trip.jitter(0.0005, 0.02) * airborne
    wings = quaternions.multiply(path, quaternions.from_euler(-np.arctan2(y, z), 0.0, 0.0))
    attitude = quaternions.multiply(wings, quaternions.from_euler(0.0, nod - attack, slip))
    position = trip.generator.normal(0.0, (0.15, 0.03, 0.03))
    return Track(trip.t, attitude, velocity, trip.under_way(-1.0, 1.5), position)


def _wind(trip: Trip) -> tuple[Floats, Floats]:
    """The steady wind and its gusts, in m/s."""
    steady = along(trip.uniform(-math.pi, math.pi)) * trip.rough(0.3, 8.0)
    gusts = trip.wander(0.05, 3) + trip.jitter(0.15, 0.4) * trip.wander(0.4, 3)
    return steady, gusts.T * trip.rough(0.03, 1.8) * (1.0, 1.0, 0.5)
