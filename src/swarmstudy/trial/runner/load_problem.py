"""Load a problem's function and constraints, built in or the user's, for a trial to evaluate.

The result, the *objective*, is a `Kernel` (compiled code) or an `Objective` (which calls Python).
A *jitted* function is a user's function that is decorated with Numba's `njit`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from swarmstudy.functions import bbob, cec2006
from swarmstudy.functions.definition import Function
from swarmstudy.functions.kernels import Kernel, load_kernel
from swarmstudy.trial.child.matlab import function as matlab_function
from swarmstudy.trial.jit.numba_cache import is_jitted
from swarmstudy.trial.own import loading
from swarmstudy.trial.result import optimum_slack
from swarmstudy.trial.runner import objective
from swarmstudy.trial.runner.objective import Constraints, Objective, vectorised
from swarmstudy.trial.settings import ProblemSettings


@contextmanager
def loaded_problem(
    problem: ProblemSettings, seed: int, target: float | None = None
) -> Iterator[tuple[Kernel | Objective, float | None]]:
    """Yield the loaded objective and its optimum, which is None if unknown.

    `target` is the error at which the trial stops. Any Octave or MATLAB interpreter that the
    problem needs stays open until the `with` block ends.
    """
    if problem.built_in:
        yield load_built_in(problem.built_in, problem, seed)
        return
    with ExitStack() as interpreters:
        callables = matlab_function.start_functions(problem, seed, interpreters)
        for role, code in problem.codes_by_role.items():
            callables[role] = callables.get(role) or loading.load(code)
        yield _user_objective(callables, problem, target), problem.optimum


def _user_objective(
    callables: dict[str, Callable[..., Any]], problem: ProblemSettings, target: float | None
) -> Objective:
    """Combine the user's function and constraints into one Objective.

    `callables` has the key "function" and may have "constraints" (inequalities) and "equalities".
    """
    function = callables["function"]
    constraint_functions = [callables.get("constraints"), callables.get("equalities")]
    if problem.vectorized:
        for user_function in filter(is_jitted, callables.values()):
            from swarmstudy.trial.jit import function as jitted

            jitted.compile_vectorised(user_function)
        return vectorised(function, *constraint_functions)
    unconstrained = _unconstrained_objective(function, problem, target)
    if not problem.constrained:
        return unconstrained
    # Unless all are jitted, call the function and its constraints on one point before the next,
    # since users often have them share the cached result of one simulation.
    one_at_a_time = not all(map(is_jitted, callables.values()))
    inequalities, equalities = (
        _wrap_constraints(user_function) if user_function else None
        for user_function in constraint_functions
    )
    return objective.constrained(unconstrained, inequalities, equalities, one_at_a_time)


def load_built_in(
    function: Function, problem: ProblemSettings, seed: int
) -> tuple[Kernel | Objective, float | None]:
    """Return a built-in function's objective and optimum.

    A function without a compiled kernel belongs to the CEC 2006 or the BBOB benchmark suite. For
    BBOB, the seed picks the function's instance (variant), unless the problem names one.
    """
    if function.kernel:
        return load_kernel(function, problem.dimensions), problem.optimum
    if function in cec2006.MEMBERS:
        evaluate = cec2006.instantiate(function)
        return objective.with_constraints(evaluate, function.constraint_counts), problem.optimum
    instance = bbob.instance_of(seed, problem.instance)
    bbob_function, bbob_optimum = bbob.instantiate(function.name, problem.dimensions, instance)
    optimum = bbob_optimum if problem.optimum_of_instance else problem.optimum
    return objective.blockwise(bbob_function), optimum


def _unconstrained_objective(
    function: Callable[..., Any], problem: ProblemSettings, target: float | None
) -> Objective:
    """Return an Objective for a user's function of one point, leaving out any constraints.

    Where the value alone decides whether `target` is reached, a function that is not jitted is not
    called again after reaching it.
    """
    if is_jitted(function):
        from swarmstudy.trial.jit import function as jitted

        return jitted.objective(function)
    if target is None or problem.optimum is None or problem.constrained:
        return objective.pointwise(function)
    return objective.pointwise(function, _make_target_test(problem.optimum, target, problem.sign))


def _make_target_test(optimum: float, target: float, sign: float) -> Callable[[float], bool]:
    """Return a function that says whether a value's error is within `target`, ending the trial.

    `sign` is 1 for minimisation and -1 for maximisation. As in the compiled evaluator, a value that
    clearly beats the stated optimum disproves it, and from then on the function always returns
    False.
    """
    slack, disproved = optimum_slack(optimum, target), False

    def ends_trial(value: float) -> bool:
        nonlocal disproved
        if not -math.inf < (excess := sign * (value - optimum)) <= target:
            return False
        disproved |= excess < -slack
        return not disproved

    return ends_trial


def _wrap_constraints(function: Callable[..., Any]) -> Constraints:
    """Wrap a user's constraint function of one point so that it takes a matrix of points."""
    if is_jitted(function):
        from swarmstudy.trial.jit import function as jitted

        return jitted.constraints(function)
    return objective.pointwise_constraints(function)
