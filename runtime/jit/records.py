"""Records through which Python hands constants and tables to compiled code, by one address."""

from typing import Any

import numpy as np


class Record:
    """One value of a structured dtype. An array given for an integer field is stored as its address.

    The record keeps those arrays alive, and `keep` too.
    """

    def __init__(self, dtype: np.dtype, keep: Any = None, **fields: Any) -> None:
        self._memory, self._kept = np.zeros((), dtype), [keep]
        for name in dtype.names or ():
            value = fields[name]
            if isinstance(value, np.ndarray):
                self._kept.append(np.ascontiguousarray(value))
                value = self._kept[-1].ctypes.data
            self._memory[name] = value
        self.address: int = self._memory.ctypes.data
        self.fields = fields
