import gc
import os

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests already use every core.
gc.set_threshold(20_000, 20, 20)  # SymPy makes millions of small objects, and few of them in cycles.

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Under pytest's default, all values below 1e-12 are equal. A test that means an absolute tolerance gives `abs=`.
type(pytest.approx(1.0)).DEFAULT_ABSOLUTE_TOLERANCE = 0


@pytest.fixture
def command(capsys):
    """Run `symrep` in process; returns (exit status, stdout, stderr)."""
    from symrep.cli.main import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run
