"""Repeated normal-form games as PettingZoo envs, with AWESOME and its rivals.

`__init__.pyi` lists the whole public interface. Its names load on first use, which keeps this
import and the command line quick.
"""

import lazy_loader as _lazy_loader

from awesome_marl._registration import register as _register

__version__ = "0.4.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

_register()
