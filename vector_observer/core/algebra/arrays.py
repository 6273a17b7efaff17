"""The type of the package's arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
