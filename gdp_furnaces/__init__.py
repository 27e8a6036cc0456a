"""Plan the decokes of ethylene cracking furnaces, from an Excel workbook to an Excel report.

`__init__.pyi` lists the public interface. Each name is imported on first use, so that `--help` and `check`
need not wait for Pyomo. Everything else in the submodules may change.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
