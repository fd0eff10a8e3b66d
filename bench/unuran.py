"""Prints the median seconds that SciPy's UNU.RAN takes to set up gamma(2.5), then to draw 1e6."""

import math
import statistics
import time
from typing import Callable

import numpy as np
from scipy.stats.sampling import NumericalInversePolynomial


class Gamma:
    def pdf(self, x: float) -> float:
        return x**1.5 * math.exp(-x)


def set_up() -> NumericalInversePolynomial:
    return NumericalInversePolynomial(
        Gamma(), center=1.5, domain=(0, math.inf), random_state=np.random.default_rng(1)
    )


def median_seconds(work: Callable[[], object]) -> float:
    taken = []
    for _ in range(21):
        started = time.perf_counter()
        work()
        taken.append(time.perf_counter() - started)
    return statistics.median(taken)


if __name__ == "__main__":
    sampler = set_up()
    print(median_seconds(set_up), median_seconds(lambda: sampler.rvs(1_000_000)))
