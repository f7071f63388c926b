"""What the match loop does with addresses. `_lowering` has each one's machine code.

The bodies here run when nothing is compiled, so that the one loop serves a debugger too.
"""

import ctypes
import weakref
from collections.abc import Callable

import numpy as np

from awesome_marl._types import Floats, Ints

python_rules: weakref.WeakValueDictionary[int, Callable[[Ints, float], None]] = (
    weakref.WeakValueDictionary()
)
"""Rules with their states bound, by the address of the state."""

_NextDouble = ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_void_p)


def floats_at(address: int, size: int) -> Floats:
    return words_at(address, size).view(np.float64)


def words_at(address: int, size: int) -> Ints:
    return np.asarray((ctypes.c_int64 * int(size)).from_address(int(address)))


def next_uniform(source: int) -> float:
    """What `random()` would return for the generator whose `bitgen_t` is at `source`."""
    state, _, _, next_double = words_at(source, 4).tolist()
    return _NextDouble(next_double)(state)


def prefetch(address: int) -> None:
    """A hint that this memory is about to be read."""


def call_rule(rule: int, state: int, actions: Ints, reward: float) -> None:
    seen = actions[...]
    seen.flags.writeable = False
    python_rules[int(state)](seen, np.float64(reward))
