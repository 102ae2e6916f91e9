"""The CEC suites of 2014 to 2022, as one compiled kernel that follows a plan.

`tables` says what each function is made of, and `files` reads its shifts, rotations and shuffles.
`plan` turns the two into one vector of numbers, from which `kernel` computes the values, with the
formulas of `basic` and `applied`. `loading` hands both to a trial, and `members` declares the
functions.

Values agree with the official C code to 1e-11 of their size, up to ±1e6, and errors near the
optimum to 3e-10; tests/engine/test_cec.py holds them to that. Further out, rounding shows in
Katsuura's function (1e-9 at ±1e9) and in Schaffer's F7 (1e-7 at ±1e30). Since the last digits may
differ, a trial may take another path here than with the same seed there.
"""
