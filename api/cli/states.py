"""The options that choose a state, which several commands share."""

import argparse
import math
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from inspect import Parameter, Signature
from typing import Any, NamedTuple

from heisenrho.cli.numbers import FLOAT_DIGITS, exact_numbers, nearest_floats, rational_parts

# The option for each argument of a state.
OPTIONS = {"length": "ring", "T": "temperature"} | {
    name: name for name in ("down", "twist", "theta", "delta", "field", "magnetisation")
}
OF_RING = "down", "twist", "theta"


def add_module_arguments(parser: argparse.ArgumentParser, group: Any = None) -> None:
    (group or parser).add_argument("--modules", metavar="DIR", help="the state of a folder from `generate --formulas`")
    parser.add_argument(
        "--set", action="append", default=[], metavar="g=2.5", help="a parameter of its ω; may be repeated"
    )


def add_state_arguments(parser: argparse.ArgumentParser, more: str = "") -> None:
    parser.add_argument("--delta", metavar="DELTA", help=f"the XXZ chain with this anisotropy{more} (default: 1)")
    parser.add_argument("--field", metavar="H", help=f"add -H ΣSz to the Hamiltonian{more} (default: 0)")
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--ring", metavar="LENGTH", help=f"the lowest state of a ring of this length{more}")
    group.add_argument("--temperature", metavar="T", help=f"the infinite chain at this temperature{more}")
    group.add_argument(
        "--magnetisation",
        "--magnetization",
        metavar="M",
        help=f"the infinite chain's lowest state with this ⟨Sz⟩{more}",
    )
    add_module_arguments(parser, group)
    parser.add_argument("--down", metavar="M", help=f"how many spins of --ring are down{more} (default: half)")
    parser.add_argument("--twist", metavar="PHI", help=f"the flux through --ring, such as pi/2{more} (default: 0)")
    parser.add_argument("--theta", help=f"the leading rapidities of --ring, such as 0,0.7{more}; the rest are 0")
    parser.add_argument("--continuation", action="store_true", help="let --ring take λ that are not its own")


def given_options(options: argparse.Namespace) -> dict[str, str]:
    """The text for each argument of a state that has any."""
    texts = {name: getattr(options, option, None) for name, option in OPTIONS.items()}
    return {name: text.strip() for name, text in texts.items() if text is not None}


def state_in_words(options: argparse.Namespace, axes: Collection[str] = ()) -> str:
    """For a caption. Δ and h are left out where an axis is labelled with them."""
    if options.modules is not None:
        return ", ".join([f"the state of {options.modules.strip()}", *map(str.strip, options.set)])
    given = given_options(options)
    kind = "ground state of a ring of {length} sites" if "length" in given else "ground state of the infinite chain"
    words = ["infinite chain at temperature {T}" if "T" in given else kind]
    of_ring = {"down": "{down} down", "twist": "twist {twist}", "theta": "leading rapidities {theta}"}
    words += [text for name, text in of_ring.items() if name in given]
    symbols = {"delta": "Δ = {delta}", "field": "h = {field}", "magnetisation": "⟨Sz⟩ = {magnetisation}"}
    words += [text for name, text in symbols.items() if name in given and given[name] not in axes]
    return ", ".join(words).format(**given)


def of_axes(function: Callable[..., Any], axes: list[str]) -> Callable[..., Any]:
    """The function, with the signature from which a sweep learns its axes."""
    function.__signature__ = Signature([Parameter(axis, Parameter.KEYWORD_ONLY) for axis in axes])  # type: ignore[attr-defined]
    return function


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


class _Formula(NamedTuple):
    """An option's list of numbers, as a function of some axes."""

    values: Callable[..., list[Any]]
    axes: list[str]


def _constants(name: str, text: str, digits: int | None) -> list[Any]:
    """The nearest floats; or with `digits`, fractions that have more than those."""
    numbers = exact_numbers(text, digits or FLOAT_DIGITS)
    floats, parts = nearest_floats(numbers, "number"), [rational_parts(number) for number in numbers]
    if any(imaginary for _, imaginary in parts):
        raise ValueError("it is not real" + "; the ring's λ are i times its rapidities" * (name == "theta"))
    if name == "twist" and digits and "pi" in text.replace("π", "pi"):
        # No fraction is a multiple of π, but the float that rounds one stands for it.
        half_turns = round(floats[0].real / math.pi)
        if rational_parts(exact_numbers(f"{half_turns}*pi", digits)[0]) == parts[0]:
            return [half_turns * math.pi]
    return [real for real, _ in parts] if digits else [value.real for value in floats]


def _formula(name: str, text: str, axes: Collection[str], digits: int | None) -> _Formula:
    from heisenrho.cli.grid_text import formulas_in_axes

    try:
        if axes and (formula := _Formula(*formulas_in_axes(text, axes))).axes:
            count = len(formula.values(**dict.fromkeys(formula.axes, 1.0)))
        else:
            count = len(constants := _constants(name, text, digits))
            formula = _Formula(lambda **at: constants, [])
        if count > 1 and name != "theta":
            raise ValueError("it is a list")
    except ValueError as error:
        kind = "real rapidities" if name == "theta" else "a real number"
        raise ValueError(
            f"--{OPTIONS[name]} takes {kind}{' or a formula in the axes' * bool(axes)}, not {text!r:.40}: {error}"
        ) from None
    return formula


def _check_together(options: argparse.Namespace, given: Collection[str]) -> None:
    for name in ("delta", "field", "T"):
        if name in given and options.modules is not None:
            raise ValueError(f"--{OPTIONS[name]} goes with the package's own modules, and not with --modules")
    for name in ("field", "T"):
        if name in given and "length" in given:
            raise ValueError(f"--{OPTIONS[name]} goes with the infinite chain, and not with --ring")
    if "T" in given and "magnetisation" in given:
        raise ValueError("--magnetisation chooses a ground state, which has no temperature")
    for name in [*(name for name in OF_RING if name in given), *["continuation"] * getattr(options, "continuation", 0)]:
        if "length" not in given:
            raise ValueError(f"--{name} belongs to a ring, so it needs --ring LENGTH")


def _ring(length: Any, theta: list[Any] | None = None, **arguments: Any) -> Any:
    from heisenrho.runtime.support.arguments import LAST_SITE, whole_number
    from heisenrho.states.ring import Ring

    sites = whole_number(float(length) if isinstance(length, Fraction) else length, "--ring", 2)
    if theta and len(theta) > sites:
        raise ValueError(f"--theta has {len(theta)} rapidities, but the ring has only {sites} sites")
    arguments |= {"down": float(arguments["down"])} if "down" in arguments else {}
    return Ring(sites, theta=theta + [0] * (sites - len(theta)) if theta and sites <= LAST_SITE else None, **arguments)


def chosen_state(
    options: argparse.Namespace,
    axes: Collection[str] = (),
    digits: int | None = None,
    columns: Mapping[str, str] | None = None,
) -> Any:
    """A state; or if options name some of the `axes`, a function of those. So do `columns`, for the arguments."""
    import heisenrho

    formulas = {name: _formula(name, text, axes, digits) for name, text in given_options(options).items()}
    for name, axis in (columns or {}).items():
        formulas[name] = _Formula(lambda axis=axis, **at: [at[axis]], [axis])
    _check_together(options, formulas)
    if options.set or not formulas:
        return loaded_state(options, axes, exact=digits is not None)

    def state(**at: Any) -> Any:
        lists = {name: formula.values(**at) for name, formula in formulas.items()}
        arguments = {name: values if name == "theta" else values[0] for name, values in lists.items()}
        if "length" in arguments:
            return _ring(**arguments, continuation=options.continuation)
        return heisenrho.Thermal(**arguments) if "T" in arguments else heisenrho.Ground(**arguments)

    used = list(dict.fromkeys(axis for formula in formulas.values() for axis in formula.axes))
    return of_axes(state, used) if used else state()
