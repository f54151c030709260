"""python -m tests.benchmarks [NAME ...]: run every benchmark, or those named. Needs the `bench` extra."""

import pkgutil
import subprocess
import sys
from pathlib import Path

NAMES = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]

# A process each, so that none finds another's caches warm or its memory in use.
for name in sys.argv[1:] or [name for name in NAMES if name not in ("__main__", "timing", "typed_fleets")]:
    subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=True)
    print(flush=True)
