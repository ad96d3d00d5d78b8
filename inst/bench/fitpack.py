"""Times SciPy's FITPACK on the columns x, y and f that speed.R has written to a file."""

import sys
import time

import numpy as np
from scipy.interpolate import splev, splrep


def median_seconds(work, runs):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


x, y, f = np.fromfile(sys.argv[1]).reshape(3, -1)
given = np.arange(1, 51) / 51
smoothed = splrep(x, y, s=len(x))  # told the true variance of the noise, which is 1
print(
    median_seconds(lambda: splrep(x, y, s=len(x)), 3),
    np.mean((splev(x, smoothed) - f) ** 2),
    len(smoothed[0]) - 8,
    median_seconds(lambda: splrep(x, y, task=-1, t=given), 7),
)
