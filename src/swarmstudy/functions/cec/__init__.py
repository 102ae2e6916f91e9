"""The CEC benchmark suites of 2014 to 2022, all computed by one compiled kernel.

`tables` lists the basic functions that make up each CEC function, and `files` reads its official
shifts, rotations and shuffles. `plan` packs both into one vector of numbers, called the plan.
`kernel` computes values from a plan, using the formulas in `basic` and `applied`. `loading` loads
the kernel and a plan for a trial, and `members` registers the functions.

Values agree with the official C code to a relative 1e-11 for coordinates up to ±1e6, and errors
near the optimum agree to 3e-10; tests/engine/test_cec.py checks both. Further out, rounding
differences grow in Katsuura's function (1e-9 at ±1e9) and in Schaffer's F7 (1e-7 at ±1e30). Since
the last digits may differ, a run may diverge from one with the same seed on the official code.
"""
