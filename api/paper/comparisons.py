"""Each published result beside ours."""

import json
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy

from heisenrho import exact, ops, precise

PUBLISHED = json.loads(files("heisenrho.paper").joinpath("published.json").read_text("utf-8"))
LAM = sympy.symbols("l1:4")
_NAMES = {f"za{s}": exact.za(s) for s in range(1, 12, 2)}
_NAMES |= {f"w{i + 1}{j + 1}": exact.omega(LAM[i] - LAM[j]) for i, j in ((0, 1), (0, 2), (1, 2))}
_OPERATORS = {
    "ground_state_energy": "S1.S2",
    "vector_chiral": "vector_chirality({j})",
    "scalar_chiral": "scalar_chirality()",
    "green_function": "green({n})",
    "dimer_connected": "dimer({n})",
    "antiferromagnetic_string": "neel({n})",
}


class Comparison(NamedTuple):
    name: str
    published: str
    ours: str
    agrees: bool


def _is_published(ours: sympy.Expr, text: str) -> bool:
    return sympy.expand(sympy.numer(sympy.together(ours - sympy.sympify(text, locals=_NAMES)))) == 0


def _closed_form(name: str, ours: sympy.Expr, entry: dict[str, Any]) -> Comparison:
    """The polynomials must be identical, and ours must start with the printed decimals."""
    value, decimal = f"{ours.evalf(30):.22f}", entry.get("decimal")
    agrees = _is_published(ours, entry["exact"]) and value.startswith(decimal or "")
    return Comparison(name, decimal or entry["exact"], value if decimal else str(ours), agrees)


def correlators() -> list[Comparison]:
    return [_closed_form(e["operator"], exact.expect(e["operator"]), e) for e in PUBLISHED["spin_correlators"]]


def named_quantities() -> Iterator[Comparison]:
    energy_squared = exact.expect("S1.S2") ** 2
    for entry in PUBLISHED["named"]:
        if entry["name"] == "dimer_limit":
            yield _closed_form("e0^2", energy_squared, entry)
        elif (text := _OPERATORS[entry["name"]].format(**entry)).startswith("dimer"):
            yield _closed_form(f"{text} - e0^2", exact.expect(text) - energy_squared, entry)
        else:
            yield _closed_form(text, exact.expect(text), entry)


def linear_relations() -> Iterator[Comparison]:
    for entry in PUBLISHED["relations"]:
        right = " + ".join(f"{term['coefficient']} {term['operator']}" for term in entry["rhs"])
        difference = exact.expect(f"{entry['lhs']} - ({right})")
        yield Comparison(f"{entry['lhs']} - ({ops.parse(right)})", "0", str(difference), difference == 0)


def elements() -> Iterator[Comparison]:
    for entry in PUBLISHED["homogeneous_elements"]:
        yield _closed_form("P^{upper}_{lower}".format(**entry), exact.element(entry["upper"], entry["lower"]), entry)
    for entry in PUBLISHED["inhomogeneous_elements"]:
        ours = exact.element(entry["upper"], entry["lower"], LAM[: entry["n"]])
        yield Comparison(
            "P^{upper}_{lower}(l)".format(**entry), entry["exact"], str(ours), _is_published(ours, entry["exact"])
        )
    for entry in PUBLISHED["inhomogeneous_numerators"]["Q"]:
        ours = exact.numerator(entry["upper"], entry["lower"], entry["l"], entry["sigma"])
        name = "Q^{upper}_{lower}({l}, {sigma})".format(**entry)
        yield Comparison(name, entry["exact"], str(ours), _is_published(ours, entry["exact"]))


def strings() -> Iterator[Comparison]:
    """Table 1."""
    for entry in PUBLISHED["ap_table"]["rows"]:
        n = entry["n"]
        for name, key, value in (
            (f"AP({n})", "AP", exact.expect(ops.neel(n))),
            (f"AP(2)^{n - 1}", "AP2_power", exact.expect(ops.neel(2)) ** (n - 1)),
        ):
            yield Comparison(name, entry[key], f"{float(value):.12f}", f"{float(value):.6f}" == entry[key])


def conformal_fit(sizes: Sequence[int], entropies: Sequence[Any]) -> np.ndarray:
    """(k, c_1, c_2) of the least-squares fit S(n) − log₂(n)/3 = k + c_1/n + c_2/n²."""
    n = np.array(sizes, float)
    return np.polynomial.polynomial.polyfit(1 / n, np.array(entropies, float) - np.log2(n) / 3, 2)


def entropies(values: Sequence[Any]) -> Iterator[Comparison]:
    """Table 2 and the constant k, given S(1), ..., S(6)."""
    for entry, value in zip(PUBLISHED["entropies"], values):
        agrees = abs(float(value) - float(entry["decimal"])) <= float(entry["tolerance"])
        printed = entry["decimal"] + (f" (printed as {entry['printed']})" if "printed" in entry else "")
        yield Comparison(f"S({entry['n']})", printed, mpmath.nstr(value, 21, strip_zeros=False), agrees)
    k, published = conformal_fit(range(2, 7), values[1:])[0], PUBLISHED["cft_fit"]["k"]
    yield Comparison("k", published, f"{k:.7f}", f"{k:.5f}" == published)


def smallest_eigenvalues(spectra: Sequence[np.ndarray]) -> Iterator[Comparison]:
    for n, spectrum in enumerate(spectra, start=1):
        emptiness = precise.expect(ops.emptiness(n))
        repeats = sum(abs(value - emptiness) < 1e-25 * emptiness for value in spectrum)
        agrees = repeats == n + 1 and abs(spectrum[-1] - emptiness) < 1e-25 * emptiness
        yield Comparison(
            f"n = {n}", f"P({n}), {n + 1} times", f"{mpmath.nstr(spectrum[-1], 20)}, {repeats} times", agrees
        )
