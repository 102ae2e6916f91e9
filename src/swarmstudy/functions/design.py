"""The suite `design`: eight well-known engineering design problems, in their standard forms.

Each function takes a point `x`, fills `g` with the constraint values (at most 0 if feasible), and
returns the objective's value. Its decorator says what is minimised and, after a semicolon, what
sets this form apart from other published ones (see docs/constraints.md). Then come the variables,
each with its symbol, meaning and bounds, the number of constraints, the best known value (`best`)
and the point with that value (`at`). The coefficients are those of the published formulas.
"""

import math

from swarmstudy.functions.definition import Function, Variable, design_problem
from swarmstudy.native.language import Vector, compiled

ROOT_2 = math.sqrt(2)


@compiled
def _vessel(x: Vector, g: Vector) -> float:
    """Fill `g` with the pressure vessel's constraints, and return its cost."""
    shell, head, R, L = x[0], x[1], x[2], x[3]
    g[0] = 0.0193 * R - shell
    g[1] = 0.00954 * R - head
    g[2] = 1296000 - math.pi * R**2 * L - 4 / 3 * math.pi * R**3
    g[3] = L - 240
    material = 0.6224 * shell * R * L + 1.7781 * head * R**2
    return float(material + 3.1661 * shell**2 * L + 19.84 * shell**2 * R)


_VESSEL_RADIUS_AND_LENGTH = Variable("R", "inner radius", 10, 200), Variable("L", "length", 10, 200)


@design_problem(
    "cost; thicknesses in steps, and length up to 200",
    Variable("T_s", "thickness of the shell", 0.0625, 6.1875, step=0.0625),
    Variable("T_h", "thickness of the heads", 0.0625, 6.1875, step=0.0625),
    *_VESSEL_RADIUS_AND_LENGTH,
    constraints=4,
    best=6059.714335048436,
    at=(0.8125, 0.4375, 42.09844559585492, 176.6365958424394),
)
def pressure_vessel(x: Vector, g: Vector) -> float:
    return _vessel(x, g)


@design_problem(
    "cost; any thickness, and length up to 200",
    Variable("T_s", "thickness of the shell", 0.0625, 6.1875),
    Variable("T_h", "thickness of the heads", 0.0625, 6.1875),
    *_VESSEL_RADIUS_AND_LENGTH,
    constraints=4,
    best=5885.332773616458,
    at=(0.7781686413751052, 0.3846491626279018, 40.31961872409872, 200.0),
)
def pressure_vessel_continuous(x: Vector, g: Vector) -> float:
    return _vessel(x, g)


@design_problem(
    "cost; the form with l²/12 in J",
    Variable("h", "thickness of the weld", 0.1, 2),
    Variable("l", "length of the weld", 0.1, 10),
    Variable("t", "height of the bar", 0.1, 10),
    Variable("b", "thickness of the bar", 0.1, 2),
    constraints=7,
    best=1.724852308597365,
    at=(0.20572963978607944, 3.470488665628002, 9.036623910357633, 0.20572963978607944),
)
def welded_beam(x: Vector, g: Vector) -> float:
    h, weld, t, b = x[0], x[1], x[2], x[3]  # `weld` is the weld's length, l
    # The load, the bar's overhang, Young's modulus and the shear modulus.
    P, L, E, G = 6000.0, 14.0, 30e6, 12e6
    # The weld's greatest distance from its centroid, and its polar moment of inertia.
    R = math.sqrt(weld**2 / 4 + ((h + t) / 2) ** 2)
    J = 2 * ROOT_2 * h * weld * (weld**2 / 12 + ((h + t) / 2) ** 2)
    direct, torsion = P / (ROOT_2 * h * weld), P * (L + weld / 2) * R / J
    shear = math.sqrt(direct**2 + direct * torsion * weld / R + torsion**2)
    buckling = 4.013 * E * math.sqrt(t**2 * b**6 / 36) / L**2
    buckling *= 1 - t / (2 * L) * math.sqrt(E / (4 * G))
    bar = 0.04811 * t * b * (L + weld)  # the bar's cost
    g[0] = shear - 13600
    g[1] = 6 * P * L / (b * t**2) - 30000
    g[2] = h - b
    g[3] = 0.10471 * h**2 + bar - 5
    g[4] = 0.125 - h
    g[5] = 4 * P * L**3 / (E * t**3 * b) - 0.25
    g[6] = P - buckling
    return float(1.10471 * h**2 * weld + bar)


@design_problem(
    "weight; the number of coils is not rounded",
    Variable("d", "diameter of the wire", 0.05, 2),
    Variable("D", "diameter of a coil", 0.25, 1.3),
    Variable("N", "active coils", 2, 15),
    constraints=4,
    best=0.012665232788319417,
    at=(0.05168906108276346, 0.3567177397994408, 11.28896575161334),
)
def spring(x: Vector, g: Vector) -> float:
    d, D, N = x[0], x[1], x[2]
    g[0] = 1 - D**3 * N / (71785 * d**4)
    g[1] = (4 * D**2 - d * D) / (12566 * (D * d**3 - d**4)) + 1 / (5108 * d**2) - 1
    g[2] = 1 - 140.45 * d / (D**2 * N)
    g[3] = (d + D) / 1.5 - 1
    return float((N + 2) * D * d**2)


@design_problem(
    "weight; whole teeth, and both lengths from 7.3",
    Variable("b", "face width", 2.6, 3.6),
    Variable("m", "module of the teeth", 0.7, 0.8),
    Variable("z", "teeth of the pinion", 17, 28, step=1),
    Variable("l_1", "length of shaft 1", 7.3, 8.3),
    Variable("l_2", "length of shaft 2", 7.3, 8.3),
    Variable("d_1", "diameter of shaft 1", 2.9, 3.9),
    Variable("d_2", "diameter of shaft 2", 5, 5.5),
    constraints=11,
    best=2994.4710661468202,
    at=(3.5, 0.7, 17.0, 7.3, 7.715319911478244, 3.350214666096447, 5.286654464980222),
)
def speed_reducer(x: Vector, g: Vector) -> float:
    b, m, z, l1, l2, d1, d2 = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    g[0] = 27 / (b * m**2 * z) - 1
    g[1] = 397.5 / (b * m**2 * z**2) - 1
    g[2] = 1.93 * l1**3 / (m * z * d1**4) - 1
    g[3] = 1.93 * l2**3 / (m * z * d2**4) - 1
    g[4] = math.sqrt((745 * l1 / (m * z)) ** 2 + 16.9e6) / (110 * d1**3) - 1
    g[5] = math.sqrt((745 * l2 / (m * z)) ** 2 + 157.5e6) / (85 * d2**3) - 1
    g[6] = m * z / 40 - 1
    g[7] = 5 * m / b - 1
    g[8] = b / (12 * m) - 1
    g[9] = (1.5 * d1 + 1.9) / l1 - 1
    g[10] = (1.1 * d2 + 1.9) / l2 - 1
    gears = 0.7854 * b * m**2 * (3.3333 * z**2 + 14.9334 * z - 43.0934)
    shafts = 7.4777 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    return float(gears - 1.508 * b * (d1**2 + d2**2) + shafts)


@design_problem(
    "volume",
    Variable("A_1", "area of the outer bars", 0, 1),
    Variable("A_2", "area of the middle bar", 0, 1),
    constraints=3,
    best=100 * (ROOT_2 + math.sqrt(6) / 2),
    at=((3 + math.sqrt(3)) / 6, 1 / math.sqrt(6)),
)
def three_bar_truss(x: Vector, g: Vector) -> float:
    a, b = x[0], x[1]
    q = ROOT_2 * a**2 + 2 * a * b
    g[0] = 2 * (ROOT_2 * a + b) / q - 2
    g[1] = 2 * b / q - 2
    g[2] = 2 / (a + ROOT_2 * b) - 2
    return float(100 * (2 * ROOT_2 * a + b))


@design_problem(
    "(1/6.931 − T_d·T_b/(T_a·T_f))², for whole teeth",
    *(Variable(f"T_{gear}", f"teeth of gear {gear.upper()}", 12, 60, step=1) for gear in "dbaf"),
    constraints=0,
    best=2.7008571488865134e-12,
    at=(16.0, 19.0, 43.0, 49.0),
)
def gear_train(x: Vector, g: Vector) -> float:
    return float((1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2)


@design_problem(
    "weight; the form with 0.0624 and 37",
    *(Variable(f"x_{k}", f"height of section {k}", 0.01, 100) for k in range(1, 6)),
    constraints=1,
    best=1.3399563605990747,
    at=(
        6.016015894150591,
        5.309173857413238,
        4.494329573323156,
        3.5014749704253205,
        2.1526653296728657,
    ),
)
def cantilever(x: Vector, g: Vector) -> float:
    g[0] = 61 / x[0] ** 3 + 37 / x[1] ** 3 + 19 / x[2] ** 3 + 7 / x[3] ** 3 + 1 / x[4] ** 3 - 1
    return float(0.0624 * (x[0] + x[1] + x[2] + x[3] + x[4]))


# The suite's functions: all those defined above.
MEMBERS = [value for value in list(globals().values()) if isinstance(value, Function)]
