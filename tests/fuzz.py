"""python -m tests.fuzz [ROUNDS]: the readers' fuzz tests on further seeds, in 3 GB and 30 processor seconds a round."""

import resource
import signal
import sys
import tempfile
import traceback
import warnings
from functools import partial
from pathlib import Path

from tests.data.test_fuzz import test_damaged_files
from tests.symbolic.test_reader_fuzz import test_random_formulas, test_random_laws


class OutOfTime(BaseException):
    pass


def stop(*_):
    raise OutOfTime


def main():
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    signal.signal(signal.SIGVTALRM, stop)
    warnings.simplefilter("error", RuntimeWarning)
    rounds, failed = int(sys.argv[1]) if sys.argv[1:] else 50, 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, rounds + 1):
            for test in (test_random_formulas, test_random_laws, partial(test_damaged_files, Path(folder))):
                signal.setitimer(signal.ITIMER_VIRTUAL, 30)
                try:
                    test(seed)
                except (Exception, OutOfTime) as error:
                    failed += 1
                    case = error.__traceback__.tb_next.tb_frame.f_locals
                    print(f"seed {seed}: {case.get('text') or case.get('content')!r}\n{traceback.format_exc(limit=-2)}")
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(f"{failed} failures in {rounds} rounds")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
