"""The options that choose a state, which several commands share."""

import argparse
from collections.abc import Callable, Collection
from contextlib import suppress
from fractions import Fraction
from functools import partial
from inspect import Parameter, Signature
from typing import Any

from heisenrho.cli.numbers import exact_numbers, nearest_floats, rational_parts
from heisenrho.runtime.support.status import InputWarning, warn

DIGITS_OF_FLOATS = 15


def add_module_arguments(parser: argparse.ArgumentParser, group: Any = None, more: str = "") -> None:
    """And `--delta` and `--field`, which choose among the package's own modules."""
    parser.add_argument("--delta", metavar="DELTA", help=f"the XXZ chain with this anisotropy{more} (default: 1)")
    parser.add_argument("--field", metavar="H", help=f"add -H ΣSz to the Hamiltonian{more} (default: 0)")
    (group or parser).add_argument("--modules", metavar="DIR", help="the state of a folder from `generate --formulas`")
    parser.add_argument(
        "--set", action="append", default=[], metavar="g=2.5", help="a parameter of its ω; may be repeated"
    )


def add_state_arguments(parser: argparse.ArgumentParser, more: str = "") -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--ring", metavar="LENGTH", help=f"the lowest state of a ring of this length{more}")
    group.add_argument("--temperature", metavar="T", help=f"the infinite chain at this temperature{more}")
    group.add_argument("--magnetisation", metavar="M", help=f"the infinite chain's ground state with this ⟨Sz⟩{more}")
    add_module_arguments(parser, group, more)
    parser.add_argument("--down", metavar="M", help=f"how many spins of --ring are down{more} (default: half)")
    parser.add_argument("--twist", metavar="PHI", help=f"the flux through --ring, such as pi/2{more} (default: 0)")
    in_axes = ", or formulas in the axes" * bool(more)
    parser.add_argument("--theta", help=f"the leading rapidities of --ring, such as 0,0.7{in_axes}; the rest are 0")


def state_in_words(options: argparse.Namespace, axes: Collection[str] = ()) -> str:
    """For a caption. Δ and h are left out where an axis is labelled with them."""
    if options.modules is not None:
        return ", ".join([f"the state of {options.modules.strip()}", *map(str.strip, options.set)])
    if options.ring is not None:
        words = [f"ground state of a ring of {options.ring.strip()} sites"]
        words += [f"{options.down.strip()} down"] if options.down is not None else []
        words += [f"twist {options.twist.strip()}"] if options.twist is not None else []
    elif options.temperature is not None:
        words = [f"infinite chain at temperature {options.temperature.strip()}"]
    else:
        words = ["ground state of the infinite chain"]
    if options.theta is not None:
        words.append(f"leading rapidities {options.theta.strip()}")
    for symbol, text in (("Δ", options.delta), ("h", options.field), ("⟨Sz⟩", options.magnetisation)):
        if text is not None and text.strip() not in axes:
            words.append(f"{symbol} = {text.strip()}")
    return ", ".join(words)


def of_axes(state: Callable[..., Any], axes: list[str]) -> Callable[..., Any]:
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
    from heisenrho._modules.folders import open_folder
    from heisenrho._modules.loaded import Loaded

    if options.modules is None:
        if options.set:
            raise ValueError("--set gives a parameter of the formulas in --modules, which is missing")
        return None
    folder, values = open_folder(options.modules.strip()), set_values(options.set, exact)
    swept = [name for name in folder.current.parameters if name in axes]
    if both := [name for name in swept if name in values]:
        raise ValueError(f"the parameter {both[0]} is both an axis and given by --set")
    return of_axes(lambda **at: Loaded(folder, values | at), swept) if swept else Loaded(folder, values)


def _real(text: str, exact: bool) -> float | Fraction:
    from heisenrho.operators.parser import parse_number

    real, imaginary = parse_number(text)
    if imaginary or abs(real) > 1e308:
        raise ValueError(text)
    return real if exact else float(real)


def _angle(text: str, exact: bool) -> float | Fraction:
    """A number; or the nearest float to a formula such as pi/2."""
    with suppress(ValueError):
        return _real(text, exact)
    (number,) = nearest_floats(exact_numbers(text), "twist")
    if number.imag:
        raise ValueError(text)
    return number.real


def _leading_theta(options: argparse.Namespace, axes: Collection[str]) -> tuple[Callable[..., list[Any]], list[str]]:
    """The numbers of `--theta` as a function of some axes, and those axes."""
    from heisenrho.operators.parser import Parser
    from heisenrho.sweeps.io.grid_text import lam_function

    if axes:
        named = [token.text for token in Parser(options.theta).tokens if token.text in axes]
        return lam_function(options.theta), named
    numbers = exact_numbers(options.theta)
    floats = nearest_floats(numbers, "rapidity")
    is_rounded = any(rational_parts(number)[0] != value.real for number, value in zip(numbers, floats))
    if is_rounded and (getattr(options, "digits", None) or 0) > DIGITS_OF_FLOATS:
        warn(InputWarning("--theta is rounded to float64, and the digits are those of that ring"))
    return lambda **at: floats, []


def _whole_theta(leading: list[Any], length: int) -> list[float]:
    if any(value.imag for value in leading):
        raise ValueError("--theta takes real rapidities; the ring's λ are i times them")
    if len(leading) > length:
        raise ValueError(f"--theta has {len(leading)} rapidities, but the ring has only {length} sites")
    return [float(value.real) for value in leading] + [0.0] * (length - len(leading))


def chosen_state(options: argparse.Namespace, axes: Collection[str] = (), exact: bool = False) -> Any:
    """A state; or if options name some of the `axes`, a function of those."""
    import heisenrho

    # For each argument of a state: its option, how to read its text, and what that must be.
    readers: dict[str, tuple[str, Callable[[str], Any], str]] = {
        "length": ("ring", int, "a whole number"),
        "down": ("down", int, "a whole number"),
        "twist": ("twist", partial(_angle, exact=exact), "a real number"),
        "T": ("temperature", partial(_real, exact=exact), "a number"),
        **{name: (name, partial(_real, exact=exact), "a real number") for name in ("delta", "field", "magnetisation")},
    }
    given = {
        name: text for name, (option, *_) in readers.items() if (text := getattr(options, option, None)) is not None
    }
    for name in ("delta", "field"):
        if name in given and options.modules is not None:
            raise ValueError(f"--{name} goes with the package's own modules, and not with --modules")
    if "field" in given and "length" in given:
        raise ValueError("--field goes with the infinite chain, and not with --ring")
    for name in ("down", "twist"):
        if name in given and "length" not in given:
            raise ValueError(f"--{name} belongs to a ring, so it needs --ring LENGTH")
    has_theta = getattr(options, "theta", None) is not None
    if has_theta and "length" not in given:
        raise ValueError("--theta gives the rapidities of a ring, so it needs --ring LENGTH")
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

    leading, theta_axes = _leading_theta(options, axes) if has_theta else (None, [])

    def state(**at: Any) -> Any:
        make: Any = heisenrho.Ring if "length" in given else heisenrho.Thermal if "T" in given else heisenrho.Ground
        arguments = values | {name: at[axis] for name, axis in swept.items()}
        plain = make(**arguments)
        return make(**arguments, theta=_whole_theta(leading(**at), plain.length)) if leading else plain

    used = list(dict.fromkeys([*swept.values(), *theta_axes]))
    return of_axes(state, used) if used else state()
