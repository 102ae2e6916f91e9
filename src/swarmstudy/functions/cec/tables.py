"""The definition of every CEC function in terms of basic functions, by year and official number.

Each argument of a `Hybrid` is (fraction of the coordinates, basic function). Each argument of a
`Composition` is (function, width σ of its weight, factor λ on its value, added bias). Where a
competition's official code differs from its technical report, we follow the code, since published
results used it. Such differences are noted in comments here, in `applied.py`, and in `plan.py` (for
Schaffer's F7 within a hybrid).
"""

from swarmstudy.functions.cec.recipes import (
    ACKLEY,
    BENT_CIGAR,
    CHEBYSHEV,
    DIFFERENT_POWERS,
    DISCUS,
    ELLIPTIC,
    GRIEWANK,
    GRIEWANK_ROSENBROCK,
    HAPPY_CAT,
    HGBAT,
    HILBERT,
    KATSUURA,
    LENNARD_JONES,
    LEVY,
    LEVY_AT_ONE,
    LUNACEK,
    RASTRIGIN,
    ROSENBROCK,
    SCHAFFER_F6,
    SCHAFFER_F7,
    SCHWEFEL,
    WEIERSTRASS,
    ZAKHAROV,
    Composition,
    Hybrid,
    Hybrid2020,
    Recipe,
    unrotated,
)

HYBRIDS_2014 = {
    17: Hybrid((0.3, SCHWEFEL), (0.3, RASTRIGIN), (0.4, ELLIPTIC)),
    18: Hybrid((0.3, BENT_CIGAR), (0.3, HGBAT), (0.4, RASTRIGIN)),
    19: Hybrid((0.2, GRIEWANK), (0.2, WEIERSTRASS), (0.3, ROSENBROCK), (0.3, SCHAFFER_F6)),
    20: Hybrid((0.2, HGBAT), (0.2, DISCUS), (0.3, GRIEWANK_ROSENBROCK), (0.3, RASTRIGIN)),
    21: Hybrid(
        (0.1, SCHAFFER_F6), (0.2, HGBAT), (0.2, ROSENBROCK), (0.2, SCHWEFEL), (0.3, ELLIPTIC)
    ),
    22: Hybrid(
        (0.1, KATSUURA),
        (0.2, HAPPY_CAT),
        (0.2, GRIEWANK_ROSENBROCK),
        (0.2, SCHWEFEL),
        (0.3, ACKLEY),
    ),
}
CEC_2014: dict[int, Recipe] = {
    1: ELLIPTIC,
    2: BENT_CIGAR,
    3: DISCUS,
    4: ROSENBROCK,
    5: ACKLEY,
    6: WEIERSTRASS,
    7: GRIEWANK,
    8: unrotated(RASTRIGIN),
    9: RASTRIGIN,
    10: unrotated(SCHWEFEL),
    11: SCHWEFEL,
    12: KATSUURA,
    13: HAPPY_CAT,
    14: HGBAT,
    15: GRIEWANK_ROSENBROCK,
    16: SCHAFFER_F6,
    **HYBRIDS_2014,
    23: Composition(
        (ROSENBROCK, 10, 1, 0),
        (ELLIPTIC, 20, 1e-6, 100),
        (BENT_CIGAR, 30, 1e-26, 200),
        (DISCUS, 40, 1e-6, 300),
        (unrotated(ELLIPTIC), 50, 1e-6, 400),
    ),
    24: Composition(
        (unrotated(SCHWEFEL), 20, 1, 0),
        (RASTRIGIN, 20, 1, 100),
        (HGBAT, 20, 1, 200),
    ),
    25: Composition(
        (SCHWEFEL, 10, 0.25, 0),
        (RASTRIGIN, 30, 1, 100),
        (ELLIPTIC, 50, 1e-7, 200),
    ),
    26: Composition(
        (SCHWEFEL, 10, 0.25, 0),
        (HAPPY_CAT, 10, 1, 100),
        (ELLIPTIC, 10, 1e-7, 200),
        (WEIERSTRASS, 10, 2.5, 300),
        (GRIEWANK, 10, 10, 400),
    ),
    27: Composition(
        (HGBAT, 10, 10, 0),
        (RASTRIGIN, 10, 10, 100),
        (SCHWEFEL, 10, 2.5, 200),
        (WEIERSTRASS, 20, 25, 300),
        (ELLIPTIC, 20, 1e-6, 400),
    ),
    28: Composition(
        (GRIEWANK_ROSENBROCK, 10, 2.5, 0),
        (HAPPY_CAT, 20, 10, 100),
        (SCHWEFEL, 30, 2.5, 200),
        (SCHAFFER_F6, 40, 5e-4, 300),
        (ELLIPTIC, 50, 1e-6, 400),
    ),
    29: Composition(
        (HYBRIDS_2014[17], 10, 1, 0),
        (HYBRIDS_2014[18], 30, 1, 100),
        (HYBRIDS_2014[19], 50, 1, 200),
    ),
    30: Composition(
        (HYBRIDS_2014[20], 10, 1, 0),
        (HYBRIDS_2014[21], 30, 1, 100),
        (HYBRIDS_2014[22], 50, 1, 200),
    ),
}

HYBRIDS_2017 = {
    11: Hybrid((0.2, ZAKHAROV), (0.4, ROSENBROCK), (0.4, RASTRIGIN)),
    12: Hybrid((0.3, ELLIPTIC), (0.3, SCHWEFEL), (0.4, BENT_CIGAR)),
    13: Hybrid((0.3, BENT_CIGAR), (0.3, ROSENBROCK), (0.4, LUNACEK)),
    14: Hybrid((0.2, ELLIPTIC), (0.2, ACKLEY), (0.2, SCHAFFER_F7), (0.4, RASTRIGIN)),
    15: Hybrid((0.2, BENT_CIGAR), (0.2, HGBAT), (0.3, RASTRIGIN), (0.3, ROSENBROCK)),
    16: Hybrid((0.2, SCHAFFER_F6), (0.2, HGBAT), (0.3, ROSENBROCK), (0.3, SCHWEFEL)),
    17: Hybrid(
        (0.1, KATSUURA),
        (0.2, ACKLEY),
        (0.2, GRIEWANK_ROSENBROCK),
        (0.2, SCHWEFEL),
        (0.3, RASTRIGIN),
    ),
    18: Hybrid((0.2, ELLIPTIC), (0.2, ACKLEY), (0.2, RASTRIGIN), (0.2, HGBAT), (0.2, DISCUS)),
    19: Hybrid(
        (0.2, BENT_CIGAR),
        (0.2, RASTRIGIN),
        (0.2, GRIEWANK_ROSENBROCK),
        (0.2, WEIERSTRASS),
        (0.2, SCHAFFER_F6),
    ),
    20: Hybrid(
        (0.1, HGBAT),
        (0.1, KATSUURA),
        (0.2, ACKLEY),
        (0.2, RASTRIGIN),
        (0.2, SCHWEFEL),
        (0.2, SCHAFFER_F7),
    ),
}
CEC_2017: dict[int, Recipe] = {
    1: BENT_CIGAR,
    2: DIFFERENT_POWERS,
    3: ZAKHAROV,
    4: ROSENBROCK,
    5: RASTRIGIN,
    6: unrotated(SCHAFFER_F7),  # the report rotates it
    7: LUNACEK,
    8: RASTRIGIN,  # the report rounds the coordinates to steps first
    9: LEVY_AT_ONE,  # its minimum is at (1, ..., 1) before the shift, not at the origin
    10: SCHWEFEL,
    **HYBRIDS_2017,
    21: Composition(
        (ROSENBROCK, 10, 1, 0),
        (ELLIPTIC, 20, 1e-6, 100),
        (RASTRIGIN, 30, 1, 200),
    ),
    22: Composition(
        (RASTRIGIN, 10, 1, 0),
        (GRIEWANK, 20, 10, 100),
        (SCHWEFEL, 30, 1, 200),
    ),
    23: Composition(
        (ROSENBROCK, 10, 1, 0),
        (ACKLEY, 20, 10, 100),
        (SCHWEFEL, 30, 1, 200),
        (RASTRIGIN, 40, 1, 300),
    ),
    24: Composition(
        (ACKLEY, 10, 10, 0),
        (ELLIPTIC, 20, 1e-6, 100),
        (GRIEWANK, 30, 10, 200),
        (RASTRIGIN, 40, 1, 300),
    ),
    25: Composition(
        (RASTRIGIN, 10, 10, 0),
        (HAPPY_CAT, 20, 1, 100),
        (ACKLEY, 30, 10, 200),
        (DISCUS, 40, 1e-6, 300),
        (ROSENBROCK, 50, 1, 400),
    ),
    26: Composition(
        (SCHAFFER_F6, 10, 5e-4, 0),
        (SCHWEFEL, 20, 1, 100),
        (GRIEWANK, 20, 10, 200),
        (ROSENBROCK, 30, 1, 300),
        (RASTRIGIN, 40, 10, 400),
    ),
    27: Composition(
        (HGBAT, 10, 10, 0),
        (RASTRIGIN, 20, 10, 100),
        (SCHWEFEL, 30, 2.5, 200),
        (BENT_CIGAR, 40, 1e-26, 300),
        (ELLIPTIC, 50, 1e-6, 400),
        (SCHAFFER_F6, 60, 5e-4, 500),
    ),
    28: Composition(
        (ACKLEY, 10, 10, 0),
        (GRIEWANK, 20, 10, 100),
        (DISCUS, 30, 1e-6, 200),
        (ROSENBROCK, 40, 1, 300),
        (HAPPY_CAT, 50, 1, 400),
        (SCHAFFER_F6, 60, 5e-4, 500),
    ),
    29: Composition(
        (HYBRIDS_2017[15], 10, 1, 0),
        (HYBRIDS_2017[16], 30, 1, 100),
        (HYBRIDS_2017[17], 50, 1, 200),
    ),
    30: Composition(
        (HYBRIDS_2017[15], 10, 1, 0),
        (HYBRIDS_2017[18], 30, 1, 100),
        (HYBRIDS_2017[19], 50, 1, 200),
    ),
}

# The inputs of F4 to F10 are scaled as in the other years. The report omits or alters the scaling.
CEC_2019: dict[int, Recipe] = {
    1: CHEBYSHEV,
    2: HILBERT,
    3: LENNARD_JONES,
    4: RASTRIGIN,
    5: GRIEWANK,
    6: WEIERSTRASS,
    7: SCHWEFEL,
    8: SCHAFFER_F6,
    9: HAPPY_CAT,
    10: ACKLEY,
}

# These follow the final official code, of January 2020. The version of November 2019 neither
# shifts nor rotates F4.
CEC_2020: dict[int, Recipe] = {
    1: BENT_CIGAR,
    2: SCHWEFEL,
    3: LUNACEK,
    4: GRIEWANK_ROSENBROCK,
    5: Hybrid2020(HYBRIDS_2014[17]),
    6: Hybrid2020(HYBRIDS_2017[16], sizes_in_5_d=(1, 1, 1, 2)),
    7: Hybrid2020(HYBRIDS_2014[21]),
    8: CEC_2017[22],
    9: CEC_2017[24],
    10: CEC_2017[25],
}

CEC_2022: dict[int, Recipe] = {
    1: ZAKHAROV,
    2: ROSENBROCK,
    3: unrotated(SCHAFFER_F7),  # the report rotates it
    4: RASTRIGIN,  # the report rounds the coordinates to steps first
    5: LEVY,
    6: Hybrid((0.4, BENT_CIGAR), (0.4, HGBAT), (0.2, RASTRIGIN)),
    7: Hybrid(
        (0.1, HGBAT),
        (0.2, KATSUURA),
        (0.2, ACKLEY),
        (0.2, RASTRIGIN),
        (0.1, SCHWEFEL),
        (0.2, SCHAFFER_F7),
    ),
    8: Hybrid(
        (0.3, KATSUURA),
        (0.2, HAPPY_CAT),
        (0.2, GRIEWANK_ROSENBROCK),
        (0.1, SCHWEFEL),
        (0.2, ACKLEY),
    ),
    9: Composition(
        (ROSENBROCK, 10, 1, 0),
        (ELLIPTIC, 20, 1e-6, 200),
        (BENT_CIGAR, 30, 1e-26, 300),
        (DISCUS, 40, 1e-6, 100),
        (unrotated(ELLIPTIC), 50, 1e-6, 400),
    ),
    10: Composition(
        (unrotated(SCHWEFEL), 20, 1, 0),
        (RASTRIGIN, 10, 1, 200),
        (HGBAT, 10, 1, 100),
    ),
    11: Composition(
        (SCHAFFER_F6, 20, 5e-4, 0),
        (SCHWEFEL, 20, 1, 200),
        (GRIEWANK, 30, 10, 300),
        (ROSENBROCK, 30, 1, 400),
        (RASTRIGIN, 20, 10, 200),
    ),
    12: Composition(
        (HGBAT, 10, 10, 0),
        (RASTRIGIN, 20, 10, 300),
        (SCHWEFEL, 30, 2.5, 500),
        (BENT_CIGAR, 40, 1e-26, 100),
        (ELLIPTIC, 50, 1e-6, 400),
        (SCHAFFER_F6, 60, 5e-4, 200),
    ),
}

RECIPES = {2014: CEC_2014, 2017: CEC_2017, 2019: CEC_2019, 2020: CEC_2020, 2022: CEC_2022}
# The optimal values, in the order of the functions. In the other years, the optimum is 100 times
# the function's number.
OPTIMA = {
    2019: (1,) * 10,
    2020: (100, 1100, 700, 1900, 1700, 1600, 2100, 2200, 2400, 2500),
    2022: (300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700),
}


def optimum(year: int, number: int) -> float:
    """Return the optimal value of the function with this year and number."""
    return float(OPTIMA[year][number - 1] if year in OPTIMA else 100 * number)
