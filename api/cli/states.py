"""`--ring`, `--temperature` and `--modules`, which several commands share."""

import argparse
from collections.abc import Callable, Collection
from fractions import Fraction
from inspect import Parameter, Signature
from typing import Any


def add_module_arguments(parser: argparse.ArgumentParser, group: Any = None) -> None:
    (group or parser).add_argument("--modules", metavar="DIR", help="the state of a folder from `generate --formulas`")
    parser.add_argument(
        "--set", action="append", default=[], metavar="g=2.5", help="a parameter of its ω; may be repeated"
    )


def add_state_arguments(parser: argparse.ArgumentParser, more: str = "") -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--ring", metavar="LENGTH", help=f"the ground state of a ring of this even length{more}")
    group.add_argument("--temperature", metavar="T", help=f"the infinite chain at this temperature{more}")
    add_module_arguments(parser, group)


def _of_axes(state: Callable[..., Any], axes: list[str]) -> Callable[..., Any]:
    """The function, with the signature from which a sweep learns its axes."""
    state.__signature__ = Signature([Parameter(axis, Parameter.KEYWORD_ONLY) for axis in axes])  # type: ignore[attr-defined]
    return state


def set_values(texts: list[str], exact: bool = False) -> dict[str, Any]:
    """Those of `--set`: as written if `exact`, and otherwise as the nearest floats, like `--lam`."""
    from heisenrho.operators.parser import parse_number

    values: dict[str, float | Fraction] = {}
    for text in texts:
        name, equals, number = (part.strip() for part in text.partition("="))
        if not equals or name in values:
            raise ValueError(f"--set takes NAME=NUMBER, once for each parameter, not {text!r:.40}")
        real, imaginary = parse_number(number)
        if imaginary or abs(real) > 1e308:
            raise ValueError(f"the parameter {name} must be one finite real number, not {number:.40}")
        values[name] = real if exact else float(real)
    return values


def loaded_state(options: argparse.Namespace, axes: Collection[str] = (), exact: bool = False) -> Any:
    """That of `--modules`, if any; or if some of its parameters are among the `axes`, a function of those."""
    from heisenrho._modules.loaded import Loaded, open_folder

    if options.modules is None:
        if options.set:
            raise ValueError("--set gives a parameter of the formulas in --modules, which is missing")
        return None
    folder, values = open_folder(options.modules.strip()), set_values(options.set, exact)
    folder.warn_if_stale()
    swept = [name for name in folder.current.parameters if name in axes]
    if both := [name for name in swept if name in values]:
        raise ValueError(f"the parameter {both[0]} is both an axis and given by --set")
    return _of_axes(lambda **at: Loaded(folder, values | at), swept) if swept else Loaded(folder, values)


def chosen_state(options: argparse.Namespace, axes: Collection[str] = (), exact: bool = False) -> Any:
    """A state; or if an option names one of the `axes`, a function of that axis."""
    import heisenrho

    if options.set or (options.ring is None and options.temperature is None):
        return loaded_state(options, axes, exact)
    is_ring = options.ring is not None
    text, make = (options.ring.strip(), heisenrho.Ring) if is_ring else (options.temperature.strip(), heisenrho.Thermal)
    if text in axes:
        return _of_axes(lambda **at: make(at[text]), [text])
    try:
        value: Any = int(text) if is_ring else float(text)
    except ValueError:
        wanted = "--ring takes a whole number" if is_ring else "--temperature takes a number"
        raise ValueError(f"{wanted}{' or the name of an axis' if axes else ''}, not {text!r:.40}") from None
    return make(value)
