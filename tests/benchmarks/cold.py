"""Typed laws in a new process, beside importing SymPy and SciPy: python -m tests.benchmarks.cold

A job's time starts once `sympy` and `scipy.special` are loaded, and includes loading symrep.
"""

import json
import resource
import subprocess
import sys

import numpy as np

from symrep.tables import Table

LAWS = {
    "threshold": "from_survival('1 if x < 2000 else exp(-((x-2000)/15000)**2.3)')",
    "inverse Gaussian": "from_density('sqrt(80000/(2*pi*x**3))*exp(-80000*(x-10000)**2/(2*10000**2*x))')",
    "Makeham": "from_hazard('2e-6 + 1e-6*exp(x/6000)')",
    "bathtub": "from_survival('exp(-(x/200000)**0.6-(x/20000)**4)')",
    "steps": "from_hazard('2e-5 if x < 8760 else (6e-5 if x < 26280 else 3e-4)')",
    "seasonal": "from_hazard('4e-9*x*(1+0.5*sin(2*pi*x/8760))')",
    "exponentiated Weibull": "from_survival('1-(1-exp(-(x/15000)**1.7))**2.6')",
    "modified Weibull": "from_hazard('1e-4*(0.6+1e-4*x)*x**(-0.4)*exp(1e-4*x)')",
    "Dagum": "from_survival('1-(1+(x/30000)**(-4.5))**(-0.8)')",
    "arcsine": "from_density('1/(pi*sqrt(x*(40000-x)))', upper=40000)",
    "rectified wave": "from_hazard('1e-5+2e-9*x*abs(sin(x/10000))')",
}
_CLOCK = "import json, time, sympy, scipy.special\nstart = time.process_time()\nimport symrep as sr\n"
_OPTIMUM = """
policy = sr.AgeReplacement(sr.Lifetime.{}, preventive_cost=1, failure_cost=5, discount_rate=1e-5)
doubles, first = policy.optimum().time, time.process_time() - start
digits, second = policy.optimum(digits=30).time, time.process_time() - start
print(json.dumps([first, second, float(abs(doubles / digits - 1))]), flush=True)
ball = policy.certify(digits=15).time
print(json.dumps([time.process_time() - start - second + first, bool(ball.lower <= digits <= ball.upper)]))
"""
_FIT = """
import numpy as np
times = 1000 * (-np.log1p(-np.random.default_rng(0).random(1000) ** (1 / 2))) ** (1 / 1.5)
found = sr.fit(sr.Lifetime.from_survival("1 - (1 - exp(-(x/s)**k))**a"), times).estimates
taken = time.process_time() - start
from scipy import stats
a, k, _, s = stats.exponweib.fit(times, 2, 1.5, floc=0, scale=1000)
print(json.dumps([taken, max(abs(found[name] / value - 1) for name, value in dict(a=a, k=k, s=s).items())]))
"""


def run(code, patience):
    """The numbers that `code` prints within `patience` seconds of processor time, and the time that it took."""

    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (int(patience) + 1,) * 2)

    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False, preexec_fn=limit)
    numbers = [number for line in done.stdout.splitlines() for number in json.loads(line)]
    return numbers, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main():
    unit, rows = min(run("import sympy, scipy.special", 60)[1] for _ in range(3)), []

    def imports(taken, target):
        return "unfinished" if np.isnan(taken) else f"{taken / unit:.1f}{' (a miss)' * (taken > target * unit)}"

    for name, law in LAWS.items():
        numbers = run(_CLOCK + _OPTIMUM.format(law), 30 * unit)[0]
        doubles, digits, error, certificate, holds = numbers + [np.nan] * (5 - len(numbers))
        verdict = {True: "yes", False: "no"}.get(holds, "")
        rows.append((name, imports(doubles, 2), imports(digits, 8), imports(certificate, 20), f"{error:.0e}", verdict))
    columns = ("law", "doubles (2)", "30 digits too (8)", "certificate (20)", "doubles' error", "holds the digits")
    print(Table(columns, rows, f"A discounted optimum, in imports of {unit:.2f} s, with the targets in brackets"))
    taken, gap = run(_CLOCK + _FIT, 60 * unit)[0]
    print(
        f"A typed three-parameter law on 1,000 rows: {imports(taken, 3)} imports (3), within {gap:.0e} of SciPy's fit."
    )


if __name__ == "__main__":
    main()
