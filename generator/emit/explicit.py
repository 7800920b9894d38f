"""The explicit formula Σ Q/D · ∏ω as statements, for few sites, where it beats the recursion."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from heisenrho.generator.algebra.matchings import Matching, denominator_factors, matchings
from heisenrho.generator.algebra.polynomials import to_rational, to_sympy
from heisenrho.generator.algebra.su2 import coupling_table, paths
from heisenrho.generator.derive.numerators import Numerators
from heisenrho.generator.emit.printer import SIGN, assignment, with_definitions
from heisenrho.runtime.symmetry.basis import Basis
from heisenrho.runtime.symmetry.paths import CouplingPath, spin_count

Coordinates = tuple[tuple[int, int], ...]

# Shorter formulas are left whole, to be read; the compiler shares their few repeats anyway.
SHARE_ABOVE_OPERATIONS = 100
LARGEST_EXPLICIT = 4


def _difference(a: int, b: int) -> sympy.Expr:
    return sympy.Symbol(f"d{a}{b}") if a < b else -_difference(b, a)


def _coordinates(matching: Matching, sites: int) -> Iterator[Coordinates]:
    """Sets of differences in which to write Q. Each links every site to the first pair.

    Q has degree 2 at most in each other site, so its terms stay within the predictor's bound.
    """
    i, j = matching[0]
    others = [p for p in range(1, sites + 1) if p not in (i, j)]
    if len(others) == 1:
        yield (i, others[0]), (j, others[0])
    for anchors in product((i, j), repeat=len(others)):
        yield (i, j), *zip(anchors, others)


def _positions(differences: Coordinates, ring: fmpq_mpoly_ctx) -> list[fmpq_mpoly]:
    """The λ, up to a shift, when the ring's first variables are these differences."""
    lam = {differences[0][0]: ring.constant(0)}
    for (a, b), variable in zip(differences, ring.gens()):
        if a in lam:
            lam[b] = lam[a] - variable
        else:
            lam[a] = lam[b] + variable
    return [lam[site] for site in sorted(lam)]


def _real_numerator(numerator: fmpq_mpoly, differences: Coordinates, turn: int) -> sympy.Expr:
    """i^turn · Q(it), in factors, with the sign s for i². The ring's last variable is free to hold s."""
    degree = numerator.total_degree()
    signed = {(*powers[:-1], (degree - sum(powers)) // 2): c for powers, c in numerator.terms()}
    content, factors = numerator.context().from_dict(signed).factor()
    variables = [*(_difference(*pair) for pair in differences), SIGN]
    parts = [to_sympy(factor, variables) ** int(power) for factor, power in factors]
    whole = sympy.Mul(SIGN ** int((degree + turn) // 2 % 2), *parts)
    whole = whole.replace(lambda e: e.is_Pow and e.base == SIGN, lambda e: SIGN ** (e.exp % 2))
    return sympy.Mul(to_rational(content), whole, evaluate=not whole.is_Add)


def _shortest_numerators(matching: Matching, sites: int, numerators: Numerators) -> dict[CouplingPath, sympy.Expr]:
    ring = fmpq_mpoly_ctx.get(("d", sites))
    degree, candidates = len(denominator_factors(matching, sites)), defaultdict(list)
    for differences in _coordinates(matching, sites):
        for path, numerator in numerators(matching, _positions(differences, ring)).items():
            candidates[path].append(_real_numerator(numerator, differences, -degree - spin_count(path)))
    return {path: min(forms, key=sympy.count_ops) for path, forms in candidates.items()}


def explicit_statements(sites: int, numerators: Numerators, inner: bool = False) -> tuple[str, ...]:
    """A weight ∏ω/D for each matching, then the components.

    This is the body of `circuit`; or if `inner`, of a level of the recursion, on the sites p1, p2, ...
    """
    target, label = ("total", "p{}".format) if inner else ("components", str)
    terms: dict[CouplingPath, list[sympy.Expr]] = {path: [] for path in paths(sites)}
    terms[paths(sites)[0]].append(sympy.Rational(1, 2**sites))
    lines = []
    for matching in matchings(sites)[1:]:
        weight = sympy.Symbol("w" + "_".join(f"{i}{j}" for i, j in matching))
        omegas = sympy.Mul(*(sympy.Symbol(f"omega[{label(i)}, {label(j)}]") for i, j in matching))
        denominator = sympy.Mul(*(_difference(*pair) for pair in denominator_factors(matching, sites)))
        shortest = _shortest_numerators(matching, sites, numerators)
        lines += [assignment(weight.name, omegas / denominator)] if shortest else []
        for path, numerator in shortest.items():
            coefficient, factors = numerator.as_coeff_Mul()
            terms[path].append(coefficient * (weight * factors))

    scales, sums = zip(*(sympy.Add(*parts).primitive() for parts in terms.values()))
    if sympy.count_ops(sums) > SHARE_ABOVE_OPERATIONS:
        shared, sums = sympy.cse(list(sums), symbols=sympy.numbered_symbols("t"))
        lines += ["", *(assignment(symbol.name, value) for symbol, value in shared)]
    for number, (path, scale, total) in enumerate(zip(terms, scales, sums)):
        value = sympy.Mul(scale, total, evaluate=scale == 1 or not total.is_Add)
        lines += ["", f"# {describe(path)}", assignment(f"{target}[{number}]", value)]

    known = {"s": "chain.s", "omega": "chain.omega"} if inner else {}
    known["one"] = f"one_of({target})"
    for a, b in combinations(range(1, sites + 1), 2):
        known[f"d{a}{b}"] = f"{'chain.' * inner}difference[{label(a)}, {label(b)}]"
    return with_definitions(known, lines)


def describe(path: CouplingPath) -> str:
    """The basis operator of a path, in words."""
    spins = [f"σ{site}" for site, (a, _) in enumerate(path, start=1) if a]
    between = [j for a, j in path if a][1:-2]
    if len(spins) == 3:
        return "−i {}·({} × {})".format(*spins)
    if between:
        return f"{' '.join(spins)}, coupled through spin {', '.join(map(str, between))}"
    return "·".join(spins) or "the identity"


def example_element(sites: int, numerators: Numerators) -> tuple[str, ...]:
    """The lines of P^{−+...+}_{+...+−}, the element that the paper prints, as a formula to read."""
    upper, lower = "-" + "+" * (sites - 1), "+" * (sites - 1) + "-"
    basis = Basis(paths(sites), coupling_table(sites))
    weights = dict(zip(basis.labels, basis.entries(np.array([1]), np.array([2 ** (sites - 1)]))[0].tolist()))
    terms = [str(sympy.Rational(weights[basis.labels[0]], 2**sites))]
    for matching in matchings(sites)[1:]:
        forms = []
        for differences in _coordinates(matching, sites):
            by_path = numerators(matching, _positions(differences, fmpq_mpoly_ctx.get(("d", sites))))
            numerator = sum(weights[path] * value for path, value in by_path.items())
            forms.append(sympy.factor(to_sympy(numerator, [_difference(*pair) for pair in differences])))
        denominator = sympy.Mul(*(_difference(*pair) for pair in denominator_factors(matching, sites)))
        omegas = " ".join(f"ω(d{i}{j})" for i, j in matching)
        terms.append(f"{omegas} · ({min(forms, key=sympy.count_ops) / denominator})")
    first, *others = (term for term in terms if term != "0")
    name = f"element({upper!r}, {lower!r})"
    return f"{name} = {first}", *(f"{' ' * len(name)} + {term}" for term in others)
