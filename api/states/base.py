"""A state as users hold it."""

from typing import Any, NoReturn

from heisenrho.runtime.support.status import Unsolved
from heisenrho.states.rows import StateRows


class State:
    """What ρ is taken in. It cannot be changed once it is made."""

    _rows: StateRows

    def __init__(self, rows: StateRows, **attributes: Any) -> None:
        vars(self).update(attributes, _rows=rows)
        try:
            if not rows.shape:
                rows.check_range()
        except Unsolved as refusal:
            refusal.state = rows  # for a sweep, which records the state of that point and goes on
            raise

    @property
    def shape(self) -> tuple[int, ...]:
        """Of an array of states; () for a single one."""
        return self._rows.shape

    def __repr__(self) -> str:
        return repr(self._rows)

    def __setattr__(self, name: str, value: Any = None) -> NoReturn:
        raise AttributeError(f"a state cannot be changed; make a new one with the {name} that you want")

    __delattr__ = __setattr__
