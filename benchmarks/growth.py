"""Speed of `growth` on 10,000 simulated fish.

From the root of the checkout: `python -m benchmarks.growth`. It exits with 1 if a time is over its target.
"""

import sys

from benchmarks.in_process import Job, print_times
from tests.core.life_history.simulated import (
    ERRORS,
    GROWTH,
    SCHNUTE_MODELS,
    TRUTH,
    ages,
    fish,
    measured,
    von_bertalanffy,
)

FISH = 10_000
JOBS: dict[str, Job] = {
    "ten Schnute fits, ranked": ({"model": SCHNUTE_MODELS, "error": ERRORS}, 5, 2),
    "von Bertalanffy with intervals": ({}, 5, None),
    "the same by sex, with the tests": ({"group": "fish.sex"}, 3, None),
    "2,000 bootstrap refits": ({"estimator": {"type": "bootstrap"}}, 3, None),
}


def main() -> int:
    met = True
    for whole, title in ((True, "ages in whole years"), (False, "no two of the same age")):
        age = ages(FISH, whole)
        bench = fish(age=age, length=measured(von_bertalanffy(age, **TRUTH)), sex=["f", "m"] * (FISH // 2))
        print(f"\n{FISH:,} fish, {title}")
        met &= print_times(bench, GROWTH, JOBS)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
