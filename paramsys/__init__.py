"""Exact linear systems of divisors on metric graphs.

The names in `__init__.pyi` are the whole public interface, and the modules that hold them are private.
Each is imported when it is first used, which keeps the start of the command line short.
"""

import lazy_loader as _lazy_loader

__version__ = "1.2.0"

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
