"""Runs first in each Python that the tests start, since conftest.py puts it on PYTHONPATH."""

import atexit
import gc

# Importing and compiling make many objects that last, which the default would scan over and over.
gc.set_threshold(100_000)
# Python would scan them several times more as it exits. Other exit handlers still run.
atexit.register(gc.freeze)
