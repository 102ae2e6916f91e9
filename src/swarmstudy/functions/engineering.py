"""The suite `engineering`: the eight problems of the module `design`, and eight more defined here.

Each function takes a point `x`, fills `g` with the constraint values (at most 0 if feasible), and
returns the objective's value. Its decorator says what is optimised and, after a semicolon, what
sets this form apart from other published ones. It then lists the variables, the number of
constraints, the best known value (`best`) and the point with that value (`at`). The coefficients
are those of the published formulas.
"""

import math

from swarmstudy.functions import design
from swarmstudy.functions.definition import Function, Variable, choice_variable, design_problem
from swarmstudy.native.language import Vector
from swarmstudy.search.maths import acos, power

ROOT_HALF = math.sqrt(0.5)  # the sine and cosine of 45°


@design_problem(
    "cost; the form with 9.8, and with constraints that are not rounded",
    Variable("d", "mean diameter", 2, 14),
    Variable("t", "thickness of the wall", 0.2, 0.8),
    constraints=2,
    best=26.49949689151546,
    at=(5.451156234254858, 0.29196547714367777),
)
def tubular_column(x: Vector, g: Vector) -> float:
    d, t = x[0], x[1]
    g[0] = 5 / (math.pi * d * t) - 1
    g[1] = 1.25e9 / (8.5e5 * math.pi**3 * d * t * (d**2 + t**2)) - 1
    return float(9.8 * d * t + 2 * d)


@design_problem(
    "deflection; the form with 2·b·t_f in the area",
    Variable("b", "width of the flanges", 10, 50),
    Variable("h", "height", 10, 80),
    Variable("t_w", "thickness of the web", 0.9, 5),
    Variable("t_f", "thickness of the flanges", 0.9, 5),
    constraints=2,
    best=0.013074118905223335,
    at=(50.0, 80.0, 0.9, 2.3217922606924644),
)
def i_beam(x: Vector, g: Vector) -> float:
    b, h, tw, tf = x[0], x[1], x[2], x[3]
    web = h - 2 * tf
    vertical_stress = 180000 * h / (tw * web**3 + 2 * b * tf * (4 * tf**2 + 3 * h * web))
    g[0] = 2 * b * tf + tw * web - 300
    g[1] = vertical_stress + 15000 * b / (web * tw**3 + 2 * tf * b**3) - 6
    return float(5000 / (tw * web**3 / 12 + b * tf**3 / 6 + b * tf * (h - tf) ** 2 / 2))


@design_problem(
    "volume of oil, to lift the lever by 45°; X up to 120, and D up to 500",
    Variable("H", "depth of the piston's foot", 0.05, 500),
    Variable("B", "distance of the piston's foot", 0.05, 500),
    Variable("D", "diameter of the piston", 0.05, 500),
    Variable("X", "place of its joint on the lever", 0.05, 120),
    constraints=4,
    best=8.412698323106746,
    at=(0.05, 2.041513589918109, 4.083027179836218, 120.0),
)
def piston_lever(x: Vector, g: Vector) -> float:
    H, B, D, X = x[0], x[1], x[2], x[3]
    lift = X * ROOT_HALF
    # The piston's lengths before and after the lift, and the moment arm of its force.
    short, long = math.sqrt((X - B) ** 2 + H**2), math.sqrt((lift + H) ** 2 + (B - lift) ** 2)
    arm = abs(H * (B - lift) - X * (lift + H)) / short
    g[0] = 2.4e6 * ROOT_HALF - 375 * math.pi * D**2 * arm
    g[1] = 1e4 * (240 - X) - 1.8e6
    g[2] = 1.2 * (long - short) - short
    g[3] = D / 2 - B
    return float(math.pi * D**2 * (long - short) / 4)


@design_problem(
    "weight",
    Variable("b", "width", 0, 100),
    Variable("h", "depth", 0, 100),
    Variable("l", "length", 0, 100),
    Variable("t", "thickness of the plate", 0, 5),
    constraints=6,
    best=6.842958010080774,
    at=(57.69230769230769, 34.14762034867441, 57.69230769230769, 1.05),
)
def corrugated_bulkhead(x: Vector, g: Vector) -> float:
    b, h, length, t = x[0], x[1], x[2], x[3]
    span = b + math.sqrt(abs(length**2 - h**2))
    g[0] = 8.94 * span - t * h * (0.4 * b + length / 6)
    g[1] = 2.2 * power(8.94 * span, 4 / 3) - t * h**2 * (0.2 * b + length / 12)
    g[2] = 0.0156 * b + 0.15 - t
    g[3] = 0.0156 * length + 0.15 - t
    g[4] = 1.05 - t
    g[5] = h - length
    return float(5.885 * t * (b + length) / span)


@design_problem(
    "cost; the form with 29.4, listed areas and a whole width",
    choice_variable(
        "A_s", "area of the steel", 6.0, 6.16, 6.32, 6.6, 7.0, 7.11, 7.2, 7.8, 7.9, 8.0, 8.4
    ),
    Variable("b", "width", 28, 40, step=1),
    Variable("h", "depth", 5, 10),
    constraints=2,
    best=359.208,
    at=(6.32, 34.0, 8.5),
)
def reinforced_concrete_beam(x: Vector, g: Vector) -> float:
    A, b, h = x[0], x[1], x[2]
    g[0] = b / h - 4
    g[1] = 180 + 7.375 * A**2 / h - A * b
    return float(29.4 * A + 0.6 * b * h)


_CAR_PARTS = (
    *("inner B-pillar", "B-pillar's reinforcement", "inner floor side", "cross members"),
    *("door beam", "door's beltline", "roof rail"),
)


@design_problem(
    "weight; the form with 11 variables, of which two choose between two steels",
    *(
        Variable(f"x_{k}", f"thickness of the {part}", 0.5, 1.5)
        for k, part in enumerate(_CAR_PARTS, 1)
    ),
    choice_variable("x_8", "steel of the inner B-pillar", 0.192, 0.345),
    choice_variable("x_9", "steel of the inner floor side", 0.192, 0.345),
    Variable("x_10", "height of the barrier", -30, 30),
    Variable("x_11", "place where the barrier hits", -30, 30),
    constraints=10,
    best=22.842969199133016,
    at=(
        *(0.5, 1.1163655854457804, 0.5, 1.3021971930697407, 0.5, 1.5, 0.5),
        *(0.345, 0.345, -19.561530335804427, 0.0),
    ),
)
def car_side_impact(x: Vector, g: Vector) -> float:
    """Return the car's weight. Each constraint is a fitted crash-test response minus its limit."""
    x1, x2, x3, x4, x5, x6, x7 = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    x8, x9, x10, x11 = x[7], x[8], x[9], x[10]
    # The load on the crash-test dummy's abdomen.
    g[0] = 1.16 - 0.3717 * x2 * x4 - 0.00931 * x2 * x10 - 0.484 * x3 * x9 + 0.01343 * x6 * x10 - 1
    # The viscous criteria (measures of injury) of its upper, middle and lower chest.
    g[1] = 0.261 - 0.0159 * x1 * x2 - 0.188 * x1 * x8 - 0.019 * x2 * x7 + 0.0144 * x3 * x5
    g[1] += 0.0008757 * x5 * x10 + 0.08045 * x6 * x9 + 0.00139 * x8 * x11
    g[1] += 0.00001575 * x10 * x11 - 0.32
    g[2] = 0.214 + 0.00817 * x5 - 0.131 * x1 * x8 - 0.0704 * x1 * x9 + 0.03099 * x2 * x6
    g[2] += -0.018 * x2 * x7 + 0.0208 * x3 * x8 + 0.121 * x3 * x9 - 0.00364 * x5 * x6
    g[2] += 0.0007715 * x5 * x10 - 0.0005354 * x6 * x10 + 0.00121 * x8 * x11
    g[2] += 0.00184 * x9 * x10 - 0.02 * x2**2 - 0.32
    g[3] = 0.74 - 0.61 * x2 - 0.163 * x3 * x8 + 0.001232 * x3 * x10 - 0.166 * x7 * x9
    g[3] += 0.227 * x2**2 - 0.32
    # The deflections of its upper, middle and lower ribs.
    g[4] = 28.98 + 3.818 * x3 - 4.2 * x1 * x2 + 0.0207 * x5 * x10 + 6.63 * x6 * x9
    g[4] += -7.7 * x7 * x8 + 0.32 * x9 * x10 - 32
    g[5] = 33.86 + 2.95 * x3 + 0.1792 * x10 - 5.057 * x1 * x2 - 11 * x2 * x8
    g[5] += -0.0215 * x5 * x10 - 9.98 * x7 * x8 + 22 * x8 * x9 - 32
    g[6] = 46.36 - 9.9 * x2 - 12.9 * x1 * x8 + 0.1107 * x3 * x10 - 32
    # The force on its pubic bone.
    g[7] = 4.72 - 0.5 * x4 - 0.19 * x2 * x3 - 0.0122 * x4 * x10 + 0.009325 * x6 * x10
    g[7] += 0.000191 * x11**2 - 4
    # The speeds of the B-pillar and of the front door.
    g[8] = 10.58 - 0.674 * x1 * x2 - 1.95 * x2 * x8 + 0.02054 * x3 * x10 - 0.0198 * x4 * x10
    g[8] += 0.028 * x6 * x10 - 9.9
    g[9] = 16.45 - 0.489 * x3 * x7 - 0.843 * x5 * x6 + 0.0432 * x9 * x10 - 0.0556 * x9 * x11
    g[9] += -0.000786 * x11**2 - 15.7
    return float(1.98 + 4.9 * x1 + 6.67 * x2 + 6.98 * x3 + 4.01 * x4 + 1.78 * x5 + 2.73 * x7)


@design_problem(
    "mass; all variables in steps, and a coefficient of friction of 0.5",
    Variable("r_i", "inner radius", 60, 80, step=1),
    Variable("r_o", "outer radius", 90, 110, step=1),
    Variable("t", "thickness of a disc", 1, 3, step=0.5),
    Variable("F", "actuating force", 600, 1000, step=10),
    Variable("Z", "friction surfaces", 2, 9, step=1),
    constraints=8,
    best=0.31365661053440497,
    at=(70.0, 90.0, 1.0, 780.0, 3.0),
)
def clutch_brake(x: Vector, g: Vector) -> float:
    inner, outer, t, F, Z = x[0], x[1], x[2], x[3], x[4]
    area, angular_speed = math.pi * (outer**2 - inner**2), 25 * math.pi / 3  # 250 rpm, in rad/s
    mean_radius = (outer**3 - inner**3) / (1500 * (outer**2 - inner**2))  # in metres
    torque = F * Z * mean_radius / 2
    stopping_time = 55 * angular_speed / (torque + 3)
    g[0] = 20 + inner - outer
    g[1] = (Z + 1) * (t + 0.5) - 30
    g[2] = F / area - 1
    g[3] = angular_speed * mean_radius * F / area - 10
    g[4] = angular_speed * mean_radius - 10
    g[5] = stopping_time - 15
    g[6] = 60 - torque
    g[7] = -stopping_time
    return float(7.8e-6 * area * t * (Z + 1))


@design_problem(
    "dynamic load capacity; a whole number of balls",
    Variable("D_m", "pitch diameter", 125, 150),
    Variable("D_b", "diameter of a ball", 10.5, 31.5),
    Variable("Z", "balls", 4, 50, step=1),
    Variable("f_i", "curvature of the inner raceway", 0.515, 0.6),
    Variable("f_o", "curvature of the outer raceway", 0.515, 0.6),
    Variable("K_Dmin", "factor of the smallest ball", 0.4, 0.5),
    Variable("K_Dmax", "factor of the largest ball", 0.6, 0.7),
    Variable("ε", "factor of the outer ring's strength", 0.3, 0.4),
    Variable("e", "factor of mobility", 0.02, 0.1),
    Variable("ζ", "factor of the width", 0.6, 0.85),
    constraints=9,
    best=81859.74159741701,
    at=(125.71905561467423, 21.425590240828605, 11.0, 0.515, 0.515, 0.45, 0.65, 0.3, 0.05, 0.65),
    maximize=True,
)
def rolling_element_bearing(x: Vector, g: Vector) -> float:
    Dm, Db, Z, fi, fo = x[0], x[1], x[2], x[3], x[4]
    smallest, largest, epsilon, e, zeta = x[5], x[6], x[7], x[8], x[9]
    # The bearing's outer diameter is 160 and its bore 90. Their difference is 70, their sum 250.
    gamma, T = Db / Dm, 70 - 2 * Db
    A, B = 35 - 0.75 * T, 80 - T / 4 - Db
    assembly_angle = 2 * math.pi - 2 * acos((A**2 + B**2 - (45 + T / 4) ** 2) / (2 * A * B))
    g[0] = Z - 1 - assembly_angle / (math.pi - 2 * acos(gamma))  # the divisor is 2·asin γ
    g[1] = 70 * smallest - 2 * Db
    g[2] = 2 * Db - 70 * largest
    g[3] = 30 * zeta - Db
    g[4] = 125 - Dm
    g[5] = Dm - 250 * (0.5 + e)
    g[6] = epsilon * Db - (160 - Dm - Db) / 2
    g[7] = 0.515 - fi
    g[8] = 0.515 - fo
    raceways = power(fi * (2 * fo - 1) / (fo * (2 * fi - 1)), 0.41)
    ratio = 1.04 * power((1 - gamma) / (1 + gamma), 1.72) * raceways
    fc = 37.91 * power(1 + power(ratio, 10 / 3), -0.3) * power(2 * fi / (2 * fi - 1), 0.41)
    fc *= power(gamma, 0.3) * power(1 - gamma, 1.39) * power(1 + gamma, -1 / 3)
    return fc * power(Z, 2 / 3) * (3.647 * power(Db, 1.4) if Db > 25.4 else power(Db, 1.8))


# The suite's problems. The decorator has turned each function above into a `Function`.
MEMBERS = design.MEMBERS + [
    value for value in list(globals().values()) if isinstance(value, Function)
]
