"""Fits SciPy's periodic splprep to the points that paths.R has written to a file, for an rms residual."""

import sys
import time

import numpy as np
from scipy.interpolate import splprep

points = np.fromfile(sys.argv[1]).reshape(2, -1)
tol = float(sys.argv[2])
closed = np.hstack([points, points[:, :1]])
times = []
for _ in range(3):
    start = time.perf_counter()
    (knots, _, degree), _ = splprep(closed, s=points.shape[1] * tol**2, per=True)
    times.append(time.perf_counter() - start)
# Those of one round, with the one at its seam.
print(len(knots) - 2 * degree - 1, np.median(times))
