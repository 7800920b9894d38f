"""`--ring` and `--temperature`, which `eval` and `sweep` share."""

import argparse
from collections.abc import Callable, Collection
from inspect import Parameter, Signature
from typing import Any


def add_state_arguments(parser: argparse.ArgumentParser, more: str = "") -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--ring", metavar="LENGTH", help=f"the ground state of a ring of this even length{more}")
    group.add_argument("--temperature", metavar="T", help=f"the infinite chain at this temperature{more}")


def _of_axis(make: Callable[[Any], Any], axis: str) -> Callable[..., Any]:
    def state(**values: Any) -> Any:
        return make(values[axis])

    state.__signature__ = Signature([Parameter(axis, Parameter.KEYWORD_ONLY)])  # type: ignore[attr-defined]
    return state


def chosen_state(options: argparse.Namespace, axes: Collection[str] = ()) -> Any:
    """A state; or if the option names one of the `axes`, a function of that axis."""
    import heisenrho

    if options.ring is None and options.temperature is None:
        return None
    is_ring = options.ring is not None
    text, make = (options.ring.strip(), heisenrho.Ring) if is_ring else (options.temperature.strip(), heisenrho.Thermal)
    if text in axes:
        return _of_axis(make, text)
    try:
        value: Any = int(text) if is_ring else float(text)
    except ValueError:
        wanted = "--ring takes a whole number" if is_ring else "--temperature takes a number"
        raise ValueError(f"{wanted}{' or the name of an axis' if axes else ''}, not {text!r:.40}") from None
    return make(value)
