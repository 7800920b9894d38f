"""`--ring`, `--temperature`, `--delta` and `--modules`, which several commands share."""

import argparse
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import partial
from inspect import Parameter, Signature
from typing import Any


def add_module_arguments(parser: argparse.ArgumentParser, group: Any = None, more: str = "") -> None:
    """And `--delta`, which chooses among the package's own modules."""
    parser.add_argument("--delta", metavar="DELTA", help=f"the XXZ chain with this anisotropy{more} (default: 1)")
    (group or parser).add_argument("--modules", metavar="DIR", help="the state of a folder from `generate --formulas`")
    parser.add_argument(
        "--set", action="append", default=[], metavar="g=2.5", help="a parameter of its ω; may be repeated"
    )


def add_state_arguments(parser: argparse.ArgumentParser, more: str = "") -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--ring", metavar="LENGTH", help=f"the ground state of a ring of this even length{more}")
    group.add_argument("--temperature", metavar="T", help=f"the infinite chain at this temperature{more}")
    add_module_arguments(parser, group, more)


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


def _delta(text: str, exact: bool) -> float | Fraction:
    from heisenrho.operators.parser import parse_number

    real, imaginary = parse_number(text)
    if imaginary or abs(real) > 1e308:
        raise ValueError(text)
    return real if exact else float(real)


def chosen_state(options: argparse.Namespace, axes: Collection[str] = (), exact: bool = False) -> Any:
    """A state; or if options name some of the `axes`, a function of those."""
    import heisenrho

    # For each argument of a state: its option, how to read its text, and what that must be.
    readers: dict[str, tuple[str, Callable[[str], Any], str]] = {
        "length": ("ring", int, "a whole number"),
        "T": ("temperature", float, "a number"),
        "delta": ("delta", partial(_delta, exact=exact), "a real number"),
    }
    given = {
        name: text for name, (option, *_) in readers.items() if (text := getattr(options, option, None)) is not None
    }
    if "delta" in given and options.modules is not None:
        raise ValueError("--delta goes with the package's own modules, and not with --modules")
    if options.set or not given:
        return loaded_state(options, axes, exact)

    values, swept = {}, {}
    for name, text in given.items():
        option, read, kind = readers[name]
        if text.strip() in axes:
            swept[name] = text.strip()
            continue
        try:
            values[name] = read(text.strip())
        except ValueError:
            axis = " or the name of an axis" if axes else ""
            raise ValueError(f"--{option} takes {kind}{axis}, not {text.strip()!r:.40}") from None

    def state(**at: Any) -> Any:
        make: Any = heisenrho.Ring if "length" in given else heisenrho.Thermal if "T" in given else heisenrho.Ground
        return make(**values, **{name: at[axis] for name, axis in swept.items()})

    return _of_axes(state, list(dict.fromkeys(swept.values()))) if swept else state()
