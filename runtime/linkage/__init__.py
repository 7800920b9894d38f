"""The way in from users' own numba code."""

import sys

from heisenrho.runtime.jit import routines
from heisenrho.runtime.linkage import fill, links, observable

# A user's function with cache=True stores the name of each module that it calls into, and imports it when it is loaded.
# Those that were cached under version 0.1 have these names.
for _module in (fill, links, observable, routines):
    sys.modules[f"heisenrho.runtime.{_module.__name__.rpartition('.')[2]}"] = _module
