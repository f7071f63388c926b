"""Array types used across the package."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Observation: TypeAlias = NDArray[np.float32]
Profile: TypeAlias = Sequence[Floats]
"""One mixed strategy for each player."""
