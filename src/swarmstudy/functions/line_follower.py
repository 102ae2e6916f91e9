"""The built-in function `line_follower`: tune the PID controller of a line-following robot.

The simulation is from M. Maximo's course CT-213 (Oliveira 2020). A point is (speed, Kp, Ki, Kd),
and its value is the quality of 15 s of driving, which is maximised. All units are SI.
"""

import math

import numpy as np

from swarmstudy.functions.definition import function
from swarmstudy.native.language import Matrix, Vector, compiled
from swarmstudy.search.maths import clip, cos, sin

STEPS, H = 900, 1 / 60  # the number of simulation steps, and the duration of each
CONTROL_PERIOD = 2 * H
WHEEL_RADIUS, AXLE = 0.02, 0.05  # AXLE is the distance between the wheels
# How far the row of sensors is ahead of the axle, and how far away a sensor can detect the line.
SENSORS_AHEAD, SENSOR_RANGE = 0.05, 0.015
# The coefficients of the low-pass filter by which a wheel's speed follows its target speed. As in
# the course, WHEEL_B weights the previous target, and WHEEL_A the new target and previous speed.
_A = 20 * math.pi * H
WHEEL_A, WHEEL_B = _A / (2 + _A), (2 - _A) / (2 + _A)

# The track is straight 0, arc 0, straight 1, ..., straight 4. The straights, in `LINES`, are
# horizontal: (from x, to x, y).
LINES = np.array(
    [[1, 2, 0.625], [2, 0.75, 1.625], [0.75, 1, 1.125], [1, 0.625, 0.875], [0.625, 1, 0.625]]
)
# Half circles: (centre x, centre y, radius, +1 for the right half or -1 for the left).
ARCS = np.array(
    [[2, 1.125, 0.5, 1], [0.75, 1.375, 0.25, -1], [1, 1, 0.125, 1], [0.625, 0.75, 0.125, -1]]
)


def track() -> Matrix:
    """Return the track as the vertices of a closed polygon, for plotting."""
    points = [(LINES[0, 0], LINES[0, 2])]
    for (_, _, y), (cx, cy, radius, side) in zip(LINES, ARCS, strict=False):
        for angle in np.linspace(0, math.pi, 60):
            points.append((cx + side * radius * math.sin(angle), cy + (y - cy) * math.cos(angle)))
    return np.array([*points, points[0]])


@compiled
def _nearest_segment(x: float, y: float) -> tuple[float, int]:
    """Return the distance from (x, y) to the track, and the index of the nearest segment.

    Straight k has the index 2k, and arc k has 2k + 1. In a tie, the first segment is returned.
    """
    min_squared, segment = math.inf, 0
    for k in range(len(LINES)):
        start, end, line_y = LINES[k, 0], LINES[k, 1], LINES[k, 2]
        squared = (x - clip(x, min(start, end), max(start, end))) ** 2 + (y - line_y) ** 2
        if squared < min_squared:
            min_squared, segment = squared, 2 * k
        if k < len(ARCS):
            dx, dy, radius = x - ARCS[k, 0], y - ARCS[k, 1], ARCS[k, 2]
            if dx * ARCS[k, 3] >= 0:
                squared = (math.sqrt(dx**2 + dy**2) - radius) ** 2
            else:  # the arc's nearest point is one of its ends
                squared = dx**2 + (abs(dy) - radius) ** 2
            if squared < min_squared:
                min_squared, segment = squared, 2 * k + 1
    return math.sqrt(min_squared), segment


@compiled
def _tangent(x: float, y: float) -> tuple[float, float]:
    """Return the unit direction of the track at the segment nearest to (x, y).

    As in the course's code, the direction is anticlockwise on every arc, even on arc 2, which the
    robot drives clockwise.
    """
    k, is_arc = divmod(_nearest_segment(x, y)[1], 2)
    if not is_arc:
        return (1.0 if LINES[k, 1] > LINES[k, 0] else -1.0), 0.0
    dx, dy = x - ARCS[k, 0], y - ARCS[k, 1]
    radius = math.sqrt(dx**2 + dy**2)
    return -dy / radius, dx / radius


@compiled
def _read_sensors(x: float, y: float, theta: float) -> tuple[float, bool]:
    """Return the line's sideways offset under the seven sensors, and whether they detect it.

    The robot is at (x, y), with the heading `theta`. The sensors are 1 cm apart. The offset is
    positive to the robot's left, and about 0 if the line is not detected.
    """
    cosine, sine = cos(theta), sin(theta)
    total = moment = 0.0
    for sensor in range(-3, 4):
        offset = 0.01 * sensor
        position = (
            x + SENSORS_AHEAD * cosine - offset * sine,
            y + SENSORS_AHEAD * sine + offset * cosine,
        )
        intensity = max(0.0, 1 - _nearest_segment(position[0], position[1])[0] / SENSOR_RANGE)
        total, moment = total + intensity, moment + offset * intensity
    return (moment / total, True) if total > 1e-3 else (moment, False)


@compiled
def drive(gains: Vector, path: Matrix) -> float:
    """Simulate the robot with `gains` = (speed, Kp, Ki, Kd), and return the quality.

    At each step, quality gains the speed along the track. It loses half the line's absolute offset,
    or 0.5 if the line is not detected. The position after step k is written to `path[k]`, if that
    row exists.
    """
    speed, Kp, Ki, Kd, T = gains[0], gains[1], gains[2], gains[3], CONTROL_PERIOD
    x, y, theta = 1.0, 0.625, 0.0
    # u is the commanded turn rate, limited to ±8 rad/s. e is the line's measured offset, and e1 and
    # e2 are its values at the controller's previous two updates.
    u = e1 = e2 = quality = 0.0
    # Wheel speeds, as (right, left). The controller updates every second step. Its command, limited
    # to ±45 rad/s, passes through `newest` and `older`, and becomes `target` two updates later.
    newest = older = target = last_target = wheels = (0.0, 0.0)
    for k in range(STEPS):
        e, is_detected = _read_sensors(x, y, theta)
        if k % 2 == 0:
            u = clip(u + Kp * (e - e1) + Ki * T * (e + e1) / 2 + Kd * (e - 2 * e1 + e2) / T, -8, 8)
            e1, e2, target, older = e, e1, older, newest
            newest = (
                clip((speed + u * AXLE / 2) / WHEEL_RADIUS, -45.0, 45.0),
                clip((speed - u * AXLE / 2) / WHEEL_RADIUS, -45.0, 45.0),
            )
        wheels = (
            WHEEL_A * target[0] + WHEEL_B * last_target[0] + WHEEL_A * wheels[0],
            WHEEL_A * target[1] + WHEEL_B * last_target[1] + WHEEL_A * wheels[1],
        )
        last_target = target

        # Move along a circular arc, at the speed v and the turn rate omega.
        v = WHEEL_RADIUS * (wheels[0] + wheels[1]) / 2
        omega = WHEEL_RADIUS * (wheels[0] - wheels[1]) / AXLE
        chord = v * H if abs(omega) < 1e-3 else 2 * v / omega * sin(omega * H / 2)
        x, y = x + chord * cos(theta + omega * H / 2), y + chord * sin(theta + omega * H / 2)
        theta += omega * H

        along_x, along_y = _tangent(x, y)
        quality += v * (cos(theta) * along_x + sin(theta) * along_y)
        quality -= 0.5 * (abs(e) if is_detected else 1.0)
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
    """Write the quality of each point to `values`, without recording the path."""
    for i in range(len(points)):
        values[i] = drive(points[i], work[:0])  # a path with no rows
