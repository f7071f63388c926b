"""Random streams of a seat's own, for a PyTorch learner that draws from the global ones."""

import contextlib
import random
import threading
from collections.abc import Iterator

import numpy as np

from awesome_marl.seating._global_seeds import lent_to_globals

_ONE_AT_A_TIME = threading.RLock()


class OwnStreams:
    """They start as `random.seed`, `np.random.seed` and `torch.manual_seed` would leave them."""

    def __init__(self, seed: int) -> None:
        import torch

        self._python = random.Random(seed).getstate()
        self._torch = torch.Generator().manual_seed(seed).get_state().numpy()
        self._numpy = np.random.Generator(np.random.MT19937())
        self._numpy.bit_generator.state = np.random.RandomState(seed).get_state(legacy=False)

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Lend them to the globals. PyTorch keeps to one thread, since more would reorder sums."""
        import torch

        with _ONE_AT_A_TIME, lent_to_globals(self._numpy, only_numpy=True):
            users = random.getstate(), torch.get_rng_state(), torch.get_num_threads()
            try:
                random.setstate(self._python)
                torch.set_rng_state(torch.from_numpy(self._torch))
                if users[2] != 1:
                    torch.set_num_threads(1)
                yield
            finally:
                self._python, self._torch = random.getstate(), torch.get_rng_state().numpy()
                random.setstate(users[0])
                torch.set_rng_state(users[1])
                if users[2] != 1:
                    torch.set_num_threads(users[2])
