"""Seeding a generator again in place, ten times as fast as making a new one.

This is NumPy's `SeedSequence` and its seeding of PCG64, whose streams NumPy keeps the same.
"""

import numpy as np
from numpy.typing import NDArray

from awesome_marl._types import Ints
from awesome_marl.learning.compiler._binding import is_interpreting, machine_code

_POOL, _LOW_BITS = 4, 0xFFFFFFFF
_HASH_START, _HASH_STEP = 0x43B0D7E5, 0x931E8875
_OUTPUT_START, _OUTPUT_STEP = 0x8B51F9DD, 0x58F38DED
_MIX_LEFT, _MIX_RIGHT = 0xCA01F9DD, 0x4973F715
_PCG_STEP, _PCG_BITS = 0x2360ED051FC65DA44385DF649FCCF645, 2**128 - 1
_WORD = np.dtype("<u4")
_WORDS = "(int64, int64, int64, int64, int64[::1], uint32[::1])"


def seed_again(rng: np.random.Generator, seed: int, player: int, stream: int) -> None:
    """As `default_rng(SeedSequence(seed, spawn_key=(player, stream)))`, for a seed below 2^64."""
    pool, filled = np.empty(_POOL, np.int64), np.empty(2 * _POOL, _WORD)
    machine_code(_fill_words, _WORDS, interpreted=is_interpreting())(
        seed & _LOW_BITS, seed >> 32, player, stream, pool, filled
    )
    words = filled.tobytes()
    start = int.from_bytes(words[8:16] + words[:8], "little")
    increment = (2 * int.from_bytes(words[24:] + words[16:24], "little") + 1) & _PCG_BITS
    state = {"state": ((increment + start) * _PCG_STEP + increment) & _PCG_BITS, "inc": increment}
    rng.bit_generator.state = {
        "bit_generator": "PCG64",
        "state": state,
        "has_uint32": 0,
        "uinteger": 0,
    }


def _fill_words(
    low: int, high: int, player: int, stream: int, pool: Ints, words: NDArray[np.uint32]
) -> None:
    key = _HASH_START
    for place in range(_POOL):
        pool[place], key = _hashed(
            low if place == 0 else high if place == 1 else 0, key, _HASH_STEP
        )
    for source in range(_POOL + 2):
        for place in range(_POOL):
            if source != place:
                value = pool[source] if source < _POOL else player if source == _POOL else stream
                value, key = _hashed(value, key, _HASH_STEP)
                mixed = (_times(_MIX_LEFT, pool[place]) - _times(_MIX_RIGHT, value)) & _LOW_BITS
                pool[place] = mixed ^ (mixed >> 16)
    key = _OUTPUT_START
    for place in range(len(words)):
        words[place], key = _hashed(pool[place % _POOL], key, _OUTPUT_STEP)


def _hashed(value: int, key: int, step: int) -> tuple[int, int]:
    following = _times(key, step)
    product = _times(value ^ key, following)
    return product ^ (product >> 16), following


def _times(first: int, second: int) -> int:
    """The low 32 bits of the product, with no overflow on the way."""
    return (((first * (second >> 16) & 0xFFFF) << 16) + first * (second & 0xFFFF)) & _LOW_BITS
