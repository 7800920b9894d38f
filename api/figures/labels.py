"""Labels for figures, in matplotlib's typesetting. Only tokens that the parser knows become mathematics."""

import math
import re
from typing import Any

from heisenrho._requests.entropy_arguments import EULER
from heisenrho._requests.measures import NamedMeasure, parse_measure, quantity_name
from heisenrho.operators.parser import BRACKETS, PAULI, Parser, Token

LONGEST_TYPESET = 60  # characters of the user's text
_LETTERS = ("alpha", "beta", "gamma", "epsilon", "eta", "theta", "kappa", "mu", "nu", "pi", "tau", "phi", "chi")
_GREEK = {name: rf"\{name}" for name in _LETTERS} | {"delta": r"\Delta", "Delta": r"\Delta"}
_SUPERSCRIPTS = {"x": "x", "y": "y", "z": "z", "p": "+", "m": "-"}
_PROJECTORS = {"u": r"\uparrow", "d": r"\downarrow"}
_SYMBOLS = {"*": r"\,", "{": "(", "}": ")"}
_ARGUMENTS = {
    "delta": r"$\Delta$",
    "field": "$h$",
    "T": "$T$",
    "magnetisation": r"$\langle S^z \rangle$",
    "twist": r"$\Phi$",
    "length": "$L$",
    "down": "spins down",
}
_UNITS = {
    "free_energy": "energy",
    "energy": "energy",
    "thermal_entropy": "in units of $k_B$",
    "specific_heat": "in units of $k_B$",
    "magnetisation": "expectation value",
    "staggered_magnetisation": "expectation value",
    "field": "energy",
    "gap": "energy",
    "entanglement_of_formation": "bits",
    "concurrence": "entanglement",
    "negativity": "entanglement",
}
_QUANTITIES = {
    "free_energy": "free energy $f$",
    "energy": "energy $e$",
    "thermal_entropy": "entropy $s$ ($k_B$)",
    "specific_heat": "specific heat $c$",
    "magnetisation": r"magnetisation $\langle S^z \rangle$",
    "susceptibility": r"susceptibility $\chi$",
    "dm_dT": r"$\partial m/\partial T$",
    "gruneisen": r"Grüneisen parameter $\Gamma$",
    "field": "field $h$",
    "gap": "gap",
    "velocity": "velocity $v$",
    "luttinger": "Luttinger parameter $K$",
    "correlation_length": r"correlation length $\xi$",
    "staggered_magnetisation": "staggered magnetisation",
}


def plain(text: str) -> str:
    """Text that stays text."""
    return text.replace("$", r"\$")


def _name(name: str) -> str:
    upright = r"\mathrm{" + name.replace("_", r"\_") + "}"
    return _GREEK.get(name, name if len(name) == 1 and name != "_" else upright)


def axis_label(name: str, argument: str | None = None) -> str:
    """`argument` is that of the state which the axis drives, if any."""
    if argument:
        return _ARGUMENTS[argument]
    return f"${_name(name)}$" if name in _GREEK or (len(name) == 1 and name.isascii()) else plain(name)


def _token(token: Token) -> str:
    sites = re.findall("[0-9]+", token.text)
    if token.kind == "dot":
        return r"\mathbf{{S}}_{{{}}}\cdot\mathbf{{S}}_{{{}}}".format(*sites)
    if token.kind == "spin":
        letter = token.text.removeprefix("S")[0]
        symbol, mark = ("P", _PROJECTORS[letter]) if letter in _PROJECTORS else ("S", _SUPERSCRIPTS[letter])
        return f"{symbol}_{{{sites[0]}}}^{{{mark}}}"
    if pauli := PAULI.fullmatch(token.text):
        return rf"\sigma_{{{pauli[2]}}}^{{{pauli[1]}}}"
    if token.kind == "name":
        return _name(token.text)
    return _SYMBOLS.get(token.text, rf"\mathrm{{{token.text}}}" if token.kind != "symbol" else token.text)


def _operator(text: str) -> str | None:
    """None if it has a power of anything but a name or a bracket, to a plain number."""
    *tokens, end = Parser(text).tokens
    parts = []
    for before, token, after in zip([end, *tokens], tokens, [*tokens[1:], end]):
        if token.text in ("^", "**"):
            if not (before.kind == "name" or before.text in BRACKETS.values()):
                return None
        elif before.text in ("^", "**"):
            if token.kind != "number":
                return None
            parts.append(f"^{{{token.text}}}")
        else:
            is_before_number = token.text == "*" and after.kind in ("number", "imaginary")
            parts.append(r"\cdot" if is_before_number else _token(token))
    return rf"$\langle {' '.join(parts)} \rangle$"


def _unit(base: Any) -> str:
    return "bits" if base == 2 else "nats" if base is EULER else f"base {float(base):g}"


def _measure(measure: NamedMeasure) -> str:
    parts = ":".join(",".join(map(str, part)) for part in measure.parts)
    sites = f"({parts})" if parts else ""
    if measure.name == "entanglement_of_formation":
        return f"$E_F{sites}$ (bits)"
    if measure.name in ("negativity", "concurrence", "discord"):
        return f"{measure.name} ${measure.name[0].upper()}{sites}$"
    order = measure.keywords.get("order", 1)
    subscript = "" if order == 1 else r"_\infty" if order == math.inf else f"_{{{float(order):g}}}"
    symbol = "S" if measure.name == "entropy" else "I"
    return f"${symbol}{subscript}{sites}$ ({_unit(measure.keywords.get('base', 2))})"


def is_operator(text: str) -> bool:
    return not (quantity_name(text) or parse_measure(text))


def observable_label(text: str) -> str:
    """Such as ⟨S₁ᶻS₃ᶻ⟩ for "z1 z3", and S (bits) for "entropy"."""
    text = " ".join(text.split())
    if len(text) > LONGEST_TYPESET:
        return plain(text[:LONGEST_TYPESET]) + "…"
    if name := quantity_name(text):
        return _QUANTITIES[name]
    if measure := parse_measure(text):
        return _measure(measure)
    return _operator(text) or f"⟨{plain(text)}⟩"


def unit_of(text: str) -> str:
    """The label of an axis that the observable can share with others."""
    if measure := parse_measure(text):
        return _UNITS.get(measure.name) or _unit(measure.keywords.get("base", 2))
    name = quantity_name(text) or "magnetisation"
    return _UNITS.get(name) or _QUANTITIES[name]
