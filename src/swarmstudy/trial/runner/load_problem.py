"""A problem's function and constraints, of whatever kind, in the form that the host takes."""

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
    """Yield the objective and its optimum. Any interpreter is held until the block ends."""
    if problem.built_in:
        yield load_built_in(problem.built_in, problem, seed)
        return
    with ExitStack() as interpreters:
        own = matlab_function.started(problem, seed, interpreters)
        for key, code in problem.codes_by_key.items():
            own[key] = own.get(key) or loading.load(code)
        yield _own(own, problem, target), problem.optimum


def _own(
    by_key: dict[str, Callable[..., Any]], problem: ProblemSettings, target: float | None
) -> Objective:
    function, limits = by_key["function"], [by_key.get("constraints"), by_key.get("equalities")]
    if problem.vectorized:
        for own in filter(is_jitted, by_key.values()):
            from swarmstudy.trial.jit import function as jitted

            jitted.compile_vectorised(own)
        return vectorised(function, *limits)
    values = _values(function, problem, target)
    if not problem.constrained:
        return values
    # Plain functions take turns at each point, since they often share one simulation of it.
    plain = not all(map(is_jitted, by_key.values()))
    inequalities, equalities = (_constraints(own) if own else None for own in limits)
    return objective.constrained(values, inequalities, equalities, plain)


def load_built_in(
    function: Function, problem: ProblemSettings, seed: int
) -> tuple[Kernel | Objective, float | None]:
    if function.kernel:
        return load_kernel(function, problem.dimensions), problem.optimum
    if function in cec2006.MEMBERS:
        evaluate = cec2006.instantiate(function)
        return objective.with_constraints(evaluate, function.constraint_counts), problem.optimum
    instance = bbob.instance_of(seed, problem.instance)
    member, own_optimum = bbob.instantiate(function.name, problem.dimensions, instance)
    optimum = own_optimum if problem.optimum_of_instance else problem.optimum
    return objective.blockwise(member), optimum


def _values(own: Callable[..., Any], problem: ProblemSettings, target: float | None) -> Objective:
    if is_jitted(own):
        from swarmstudy.trial.jit import function as jitted

        return jitted.objective(own)
    if target is None or problem.optimum is None or problem.constrained:
        return objective.pointwise(own)
    return objective.pointwise(own, _target_test(problem.optimum, target, problem.sign))


def _target_test(optimum: float, target: float, sign: float) -> Callable[[float], bool]:
    """Whether a value ends the trial, as the evaluator will find."""
    slack, disproved = optimum_slack(optimum, target), False

    def ends_trial(value: float) -> bool:
        nonlocal disproved
        if not -math.inf < (excess := sign * (value - optimum)) <= target:
            return False
        disproved |= excess < -slack
        return not disproved

    return ends_trial


def _constraints(own: Callable[..., Any]) -> Constraints:
    if is_jitted(own):
        from swarmstudy.trial.jit import function as jitted

        return jitted.constraints(own)
    return objective.pointwise_constraints(own)
