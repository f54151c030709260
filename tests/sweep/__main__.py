"""python -m tests.sweep [FIRST LAST]: solve 10,000 seeded problems, or those from FIRST up to LAST, and judge each."""

import sys
from collections import Counter

from tests.sweep.problems import KINDS, solve_and_judge, trial


def main():
    numbers = range(*map(int, sys.argv[1:])) if sys.argv[1:] else range(10_000)
    wrong = 0
    for number in numbers:
        try:
            solve_and_judge(number)
        except Exception as error:
            wrong += 1
            print(f"{number}: {trial(number).policy}\n    {type(error).__name__}: {error}", flush=True)
    print(dict(Counter(KINDS[number % len(KINDS)].__name__ for number in numbers)))
    print(f"{len(numbers) - wrong} of {len(numbers)} hold")
    return int(wrong > 0)


sys.exit(main())
