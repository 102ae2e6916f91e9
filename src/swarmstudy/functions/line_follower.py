"""A line-following robot with a PID controller, from M. Maximo's course CT-213 (Oliveira 2020).

A point is (speed, Kp, Ki, Kd), and its value is the quality of 15 s of driving. SI units.
"""

import math

import numpy as np

from swarmstudy.functions.definition import function
from swarmstudy.native.language import Matrix, Vector, compiled
from swarmstudy.search.maths import clip, cos, sin

STEPS, H = 900, 1 / 60
CONTROL_PERIOD = 2 * H
WHEEL_RADIUS, AXLE = 0.02, 0.05
SENSORS_AHEAD, SENSOR_RANGE = 0.05, 0.015
_A = 20 * math.pi * H
WHEEL_A, WHEEL_B = _A / (2 + _A), (2 - _A) / (2 + _A)

# The track is line 0, arc 0, line 1, ..., line 4. Lines are level: (from x, to x, y).
LINES = np.array(
    [[1, 2, 0.625], [2, 0.75, 1.625], [0.75, 1, 1.125], [1, 0.625, 0.875], [0.625, 1, 0.625]]
)
# Half circles: (centre x, centre y, radius, +1 for the right half or -1 for the left).
ARCS = np.array(
    [[2, 1.125, 0.5, 1], [0.75, 1.375, 0.25, -1], [1, 1, 0.125, 1], [0.625, 0.75, 0.125, -1]]
)


def track() -> Matrix:
    """The track as a closed polygon, to draw."""
    points = [(LINES[0, 0], LINES[0, 2])]
    for (_, _, y), (cx, cy, radius, side) in zip(LINES, ARCS, strict=False):
        for angle in np.linspace(0, math.pi, 60):
            points.append((cx + side * radius * math.sin(angle), cy + (y - cy) * math.cos(angle)))
    return np.array([*points, points[0]])


@compiled
def _nearest(x: float, y: float) -> tuple[float, int]:
    """The distance to the track, and the first piece at that distance."""
    least, piece = math.inf, 0
    for k in range(len(LINES)):
        start, end, level = LINES[k, 0], LINES[k, 1], LINES[k, 2]
        squared = (x - clip(x, min(start, end), max(start, end))) ** 2 + (y - level) ** 2
        if squared < least:
            least, piece = squared, 2 * k
        if k < len(ARCS):
            dx, dy, radius = x - ARCS[k, 0], y - ARCS[k, 1], ARCS[k, 2]
            if dx * ARCS[k, 3] >= 0:
                squared = (math.sqrt(dx**2 + dy**2) - radius) ** 2
            else:
                squared = dx**2 + (abs(dy) - radius) ** 2
            if squared < least:
                least, piece = squared, 2 * k + 1
    return math.sqrt(least), piece


@compiled
def _tangent(x: float, y: float) -> tuple[float, float]:
    """Anticlockwise on every arc, so backwards on the third, as in the original."""
    k, is_arc = divmod(_nearest(x, y)[1], 2)
    if not is_arc:
        return (1.0 if LINES[k, 1] > LINES[k, 0] else -1.0), 0.0
    dx, dy = x - ARCS[k, 0], y - ARCS[k, 1]
    radius = math.sqrt(dx**2 + dy**2)
    return -dy / radius, dx / radius


@compiled
def _sense(x: float, y: float, theta: float) -> tuple[float, bool]:
    """Where the line is across the seven sensors, and whether they see it."""
    cosine, sine = cos(theta), sin(theta)
    total = moment = 0.0
    for sensor in range(-3, 4):
        s = 0.01 * sensor
        at = x + SENSORS_AHEAD * cosine - s * sine, y + SENSORS_AHEAD * sine + s * cosine
        intensity = max(0.0, 1 - _nearest(at[0], at[1])[0] / SENSOR_RANGE)
        total, moment = total + intensity, moment + s * intensity
    return (moment / total, True) if total > 1e-3 else (moment, False)


@compiled
def drive(gains: Vector, path: Matrix) -> float:
    """The quality of a run. `path` gets the position after each step that it has a row for."""
    speed, Kp, Ki, Kd, T = gains[0], gains[1], gains[2], gains[3], CONTROL_PERIOD
    x, y, theta = 1.0, 0.625, 0.0
    u = e1 = e2 = quality = 0.0
    # Pairs are (right, left). A command waits two control ticks to become the reference.
    newest = older = reference = before = wheels = (0.0, 0.0)
    for k in range(STEPS):
        e, seen = _sense(x, y, theta)
        if k % 2 == 0:
            u = clip(u + Kp * (e - e1) + Ki * T * (e + e1) / 2 + Kd * (e - 2 * e1 + e2) / T, -8, 8)
            e1, e2, reference, older = e, e1, older, newest
            newest = (
                clip((speed + u * AXLE / 2) / WHEEL_RADIUS, -45.0, 45.0),
                clip((speed - u * AXLE / 2) / WHEEL_RADIUS, -45.0, 45.0),
            )
        wheels = (
            WHEEL_A * reference[0] + WHEEL_B * before[0] + WHEEL_A * wheels[0],
            WHEEL_A * reference[1] + WHEEL_B * before[1] + WHEEL_A * wheels[1],
        )
        before = reference

        v = WHEEL_RADIUS * (wheels[0] + wheels[1]) / 2
        omega = WHEEL_RADIUS * (wheels[0] - wheels[1]) / AXLE
        chord = v * H if abs(omega) < 1e-3 else 2 * v / omega * sin(omega * H / 2)
        x, y = x + chord * cos(theta + omega * H / 2), y + chord * sin(theta + omega * H / 2)
        theta += omega * H

        along_x, along_y = _tangent(x, y)
        quality += v * (cos(theta) * along_x + sin(theta) * along_y)
        quality -= 0.5 * (abs(e) if seen else 1.0)
        if k < len(path):
            path[k, 0], path[k, 1] = x, y
    return quality


@function(
    "the quality of a line-following robot with (speed, Kp, Ki, Kd)",
    ((0, 0.9), (10, 200), (0, 1300), (0, 30)),
    dimensions=(4,),
    maximize=True,
    optimum=None,
    optimum_x=None,
)
def line_follower(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        values[i] = drive(points[i], work[:0])
