"""python -m tests.sweep [FIRST LAST] [--kind NAME]: solve 10,000 seeded problems, or some of them, and judge each."""

import argparse
import signal
import sys
from collections import Counter
from contextlib import contextmanager
from time import process_time

import symrep as sr
from tests.sweep.judge import judge_formula
from tests.sweep.problems import SHARES, has_certificate, has_formula, kind_of, no_warnings, trial

_SECONDS_TO_SOLVE, _SECONDS_TO_JUDGE = 10, 60


class TooSlow(BaseException):
    """No Exception, so that the code under test cannot catch it."""


@contextmanager
def cpu_limit(seconds, job):
    def stop(*_):
        raise TooSlow(f"{job} took over {seconds} s")

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def holds(number, tally, *, every_check):
    """A certificate that is refused, or is only local, is counted in `tally`; neither is a wrong answer."""
    problem = None
    try:
        with no_warnings(), cpu_limit(_SECONDS_TO_JUDGE, "setting up"):
            problem = trial(number)
        with no_warnings(), cpu_limit(_SECONDS_TO_SOLVE, "solving"):
            best = problem.policy.optimum(digits=problem.digits)
        with cpu_limit(_SECONDS_TO_JUDGE, "judging"):
            problem.judge(best)
        if every_check or has_formula(number):
            with no_warnings(), cpu_limit(_SECONDS_TO_JUDGE, "lambdify"):
                judge_formula(problem, best)
            tally["formulas agree under lambdify"] += 1
        if every_check or has_certificate(number):
            tally[f"certificates are {certified(number, problem)}"] += 1
    except (Exception, TooSlow) as error:
        posed = f"{problem.policy}, digits={problem.digits}" if problem else kind_of(number).__name__
        print(f"{number}: {posed}\n    {type(error).__name__}: {error}", flush=True)
        return False
    return True


def certified(number, problem):
    try:
        with no_warnings(), cpu_limit(_SECONDS_TO_SOLVE, "certifying"):
            certificate = problem.policy.certify(digits=problem.certified_digits)
    except (sr.PrecisionError, TooSlow) as error:
        print(f"{number}: {problem.policy}\n    no certificate: {error}", flush=True)
        return "refused or unfinished"
    with cpu_limit(_SECONDS_TO_JUDGE, "judging the certificate"):
        problem.judge_certificate(certificate)
    return "global, and hold" if certificate.is_global else "local, and hold"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=0)
    parser.add_argument("last", type=int, nargs="?", default=10_000)
    parser.add_argument("--kind", action="append", choices=[kind.__name__ for kind in SHARES])
    parser.add_argument("--every-check", action="store_true", help="judge every certificate and formula")
    arguments = parser.parse_args()
    posed, held, seconds, tally = Counter(), Counter(), Counter(), Counter()
    for number in range(arguments.first, arguments.last):
        name, start = kind_of(number).__name__, process_time()
        if not arguments.kind or name in arguments.kind:
            posed[name] += 1
            held[name] += holds(number, tally, every_check=arguments.every_check)
            seconds[name] += process_time() - start
    for name, size in posed.items():
        print(f"{name:22}{held[name]:6} of {size:<6}{seconds[name]:6.1f} s")
    for what, count in sorted(tally.items()):
        print(count, what)
    print(f"{held.total()} of {posed.total()} hold, in {seconds.total():.0f} s of CPU time")
    return int(held != posed)


sys.exit(main())
