"""Print expectation values, entanglement measures and thermodynamics at one point."""

import argparse
import json
import math
import warnings
from typing import Any

from heisenrho.cli.numbers import exact_numbers, nearest_floats, rational_parts, remark_on_real_lam
from heisenrho.cli.states import add_state_arguments, chosen_state
from heisenrho.runtime.support.status import InputWarning, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "observables", nargs="+", metavar="OBSERVABLE", help='such as "z1 z3", "entropy(1, 2)" or energy'
    )
    parser.add_argument("--lam", help="such as 0,0.3j,i*pi/4; imaginary is physical (default: homogeneous)")
    parser.add_argument("--n", "-n", type=int, help="the number of sites (default: from --lam or the observables)")
    parser.add_argument("--digits", type=int, help="significant digits, in ball arithmetic (default: float64)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_state_arguments(parser)


def _lam(text: str | None, digits: int | None) -> list[Any] | None:
    if text is None:
        return None
    return nearest_floats(exact_numbers(text), "λ") if digits is None else exact_numbers(text, digits)


def _value(item: Any, lam: list[Any] | None, digits: int | None, **keywords: Any) -> Any:
    import heisenrho

    calls, keywords = (heisenrho, keywords) if digits is None else (heisenrho.precise, keywords | {"digits": digits})
    with warnings.catch_warnings():
        warnings.simplefilter("error", heisenrho.PoleWarning)
        try:
            if isinstance(item, heisenrho.ops.Operator):
                return calls.expect(item, lam, **keywords)
            return item.call(calls, lam, **keywords)
        except heisenrho.PoleWarning as pole:
            raise ValueError(f"--lam is on a pole: {pole._cause}") from None


def _is_physical(state: Any, lam: list[Any] | None) -> bool:
    import numpy as np

    from heisenrho.runtime.support.points import Points

    return not (lam and state.first_broken(type(state).unphysical, Points(np.array(lam))))


def _is_real_and_uneven(text: str) -> bool:
    parts = [rational_parts(number) for number in exact_numbers(text)]
    return len(set(parts)) > 1 and not any(imaginary for _, imaginary in parts)


def _quantities(texts: list[str], state: Any, options: argparse.Namespace) -> dict[str, Any]:
    import heisenrho
    from heisenrho._requests.measures import quantity_name
    from heisenrho.observables.thermodynamics import CALL_OF, THERMODYNAMICS, WITH_LAM

    if options.lam is not None and any(any(rational_parts(number)) for number in exact_numbers(options.lam)):
        raise ValueError(WITH_LAM.format(texts[0]))
    names, values = {text: quantity_name(text) or "" for text in texts}, dict[str, Any]()
    for call in dict.fromkeys(CALL_OF[name] for name in names.values()):
        if options.digits is None:
            values |= call.of(state)._asdict()
        elif call is THERMODYNAMICS:
            values |= heisenrho.precise.thermodynamics(state, digits=options.digits)._asdict()
        else:
            raise ValueError(f"--digits does not go with the numbers of hr.{call.call}, which are computed in float64")
    return {text: values[name] for text, name in names.items()}


def _values(options: argparse.Namespace) -> dict[str, Any]:
    import heisenrho
    from heisenrho._requests.measures import check_unambiguous, parse_measure, quantity_name
    from heisenrho.operators.algebra import is_hermitian
    from heisenrho.operators.parser import parse
    from heisenrho.states.infinite import as_rows

    lam = _lam(options.lam, options.digits)
    texts = [text.strip() for text in options.observables]
    parsed = {text: parse_measure(text) or parse(text) for text in texts if not quantity_name(text)}
    for text in parsed:
        check_unambiguous(text)
    last_site = max((item.last_site for item in parsed.values()), default=1)
    if not (lam or last_site) and options.n is None:
        raise ValueError("pass --lam, or --n for the homogeneous chain")
    state = chosen_state(options, digits=options.digits)
    rows = as_rows(state)
    of_chain = [text for text in texts if text not in parsed]
    values = _quantities(of_chain, state, options) if of_chain else {}
    for text, item in parsed.items():
        # One that names no site, such as `entropy`, reaches as far as the others do.
        n = options.n if options.n is not None or lam else item.last_site or last_site
        values[text] = _value(item, lam, options.digits, n=n, state=state)
        is_hermitian_operator = isinstance(item, heisenrho.ops.Operator) and is_hermitian(item)
        if is_hermitian_operator and options.digits is None and options.modules is None and _is_physical(rows, lam):
            values[text] = values[text].real  # the imaginary part is only rounding
    if lam and not options.continuation and _is_real_and_uneven(options.lam):
        remark_on_real_lam()
    if isinstance(state, heisenrho.Ring) and state.is_mixture:
        warn(InputWarning("the lowest level of this ring is a pair with opposite momenta; this is their even mixture"))
    return {text: values[text] for text in texts}


def _part(value: Any, digits: int | None) -> float | str:
    import mpmath

    return float(value) if digits is None else mpmath.nstr(value, digits, strip_zeros=False)


def run(options: argparse.Namespace) -> int:
    results: dict[str, Any] = {}
    for name, value in _values(options).items():
        real, imaginary = (_part(part, options.digits) for part in (value.real, value.imag))
        if value.imag == 0:
            results[name] = real
        elif options.json:
            results[name] = {"real": real, "imag": imaginary}
        else:
            results[name] = f"{real}{'+' if value.imag > 0 else ''}{imaginary}j"
    if options.json:  # which has neither NaN nor infinity
        results = {
            name: None if value != value else str(value) if value == math.inf else value
            for name, value in results.items()
        }
    lines = (f"{name} = {value}" for name, value in results.items())
    print(json.dumps(results, allow_nan=False) if options.json else "\n".join(lines))
    return 0
