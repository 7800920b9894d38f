"""The density matrix from the ansatz and the functional relations, in exact polynomial arithmetic.

The unknowns are the Q of the matchings (1, 2), (1, 2)(3, 4), ...; intertwining gives those of all others. The solver
holds a basis of the candidates that satisfy the relations imposed so far, and each relation shrinks it.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import product

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import Matching, denominator, denominator_factors, matchings
from heisenrho.generator.algebra.polynomials import Polynomial, substitute
from heisenrho.generator.algebra.su2 import Components, paths
from heisenrho.generator.checks.relations import operator_maps, recurrence
from heisenrho.generator.checks.relations.null_space import combine, null_space
from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.model import Model
from heisenrho.runtime.symmetry.paths import spin_count

MOST_SOLVED_SITES = 5

# (l, order): the term with the pairs (1, 2), ..., (2l − 1, 2l), when the sites stand along the chain in this order.
PlacedTerm = tuple[int, tuple[int, ...]]
# The Q of each term that has been reached; a term that is left out is zero.
Candidate = dict[PlacedTerm, Components]


def _lam(sites: int) -> list[fmpq_mpoly]:
    """λ_1, ..., λ_n with λ_n = 0, which translation allows."""
    ring = fmpq_mpoly_ctx.get([f"l{site}" for site in range(1, max(sites, 2))])
    return [*ring.gens()[: sites - 1], ring.constant(0)]


def _at(operator: Components, lam: Sequence[fmpq_mpoly]) -> Components:
    """An operator in the variables of `_lam`, at other λ. One site has an idle variable, as flint needs one."""
    differences = [value - lam[-1] for value in lam[:-1] or lam]
    return {path: q.compose(*differences, ctx=lam[0].context()) for path, q in operator.items()}


def _polynomial_at(polynomial: fmpq_poly, x: fmpq_mpoly) -> fmpq_mpoly:
    return sum((c * x**power for power, c in enumerate(polynomial.coeffs())), start=0 * x)


def _ansatz(sites: int, pairs: int) -> Iterator[Components]:
    """A basis of the translation-invariant Q that have at most the degrees of D, and obey ρ(−λ) = ρ(λ)ᵀ."""
    factors = denominator_factors(recurrence.neighbours(pairs), sites)
    degrees = [sum(site in factor for factor in factors) for site in range(1, sites + 1)]
    ring, lam = fmpq_mpoly_ctx.get(("l", sites)), _lam(sites)
    exponents = [powers for powers in product(*(range(d + 1) for d in degrees)) if sum(powers) <= len(factors)]
    monomials = [ring.from_dict({powers: 1}) for powers in exponents]
    for weights in null_space([{(): sum(m.derivative(k) for k in range(sites))} for m in monomials]):
        invariant = sum((c * monomials[index] for index, c in weights.items()), start=ring.constant(0))
        q = invariant.compose(*lam, ctx=lam[0].context())
        # Transposition gives each σ a sign.
        yield from ({path: q} for path in paths(sites) if spin_count(path) % 2 == q.total_degree() % 2)


def _stabiliser(sites: int, pairs: int) -> Iterator[tuple[int, ...]]:
    """Orders of the sites that generate the permutations which keep the pairs (1, 2), (3, 4), ..."""
    plain = tuple(range(1, sites + 1))
    swaps = [(at, 1) for at in (*range(0, 2 * pairs, 2), *range(2 * pairs, sites - 1))]
    for at, size in swaps + [(at, 2) for at in range(0, 2 * pairs - 2, 2)]:
        yield plain[:at] + plain[at + size : at + 2 * size] + plain[at : at + size] + plain[at + 2 * size :]


def _term(matching: Matching, sites: int) -> PlacedTerm:
    """The term whose pairs stand at the places that the matching names."""
    places = recurrence.sites_in_order(matching, sites)
    return len(matching), tuple(places.index(place) + 1 for place in range(1, sites + 1))


def _numerator(candidate: Candidate, matching: Matching, lam: Sequence[fmpq_mpoly]) -> Components:
    arguments = [lam[site - 1] for site in recurrence.sites_in_order(matching, len(lam))]
    return _at(candidate.get(_term(matching, len(lam)), {}), arguments)


class _Solver:
    """The relations are made homogeneous by letting the known term 2⁻ⁿ, and the right-hand sides with it, scale."""

    def __init__(self, model: Model, sites: int) -> None:
        self.model = model
        self.sites, self.lam, self.plain = sites, _lam(sites), tuple(range(1, sites + 1))
        self.identity = paths(sites)[0]
        self.reached = {(pairs, self.plain) for pairs in range(sites // 2 + 1)}
        self.candidates: list[Candidate] = [
            {(pairs, self.plain): operator} for pairs in range(1, sites // 2 + 1) for operator in _ansatz(sites, pairs)
        ]
        self.candidates.append({(0, self.plain): {self.identity: self.lam[0] ** 0 / 2**sites}})

    def scale(self, candidate: Candidate) -> fmpq_mpoly:
        return candidate.get((0, self.plain), {}).get(self.identity, 0 * self.lam[0]) * 2**self.sites

    def impose(self, residual: Callable[[Candidate], Components]) -> None:
        """Keep the combinations of the candidates whose residual vanishes."""
        old, self.candidates = self.candidates, []
        for weights in null_space([residual(candidate) for candidate in old]):
            terms = {term for index in weights for term in old[index]}
            self.candidates.append(
                {term: combine((c, old[index].get(term, {})) for index, c in weights.items()) for term in terms}
            )

    def solve_for(self, term: PlacedTerm) -> None:
        """Derive a term by intertwining, one exchange at a time, and require that its Q is a polynomial."""
        if term in self.reached:
            return
        pairs, order = term
        at = next(at for at in range(self.sites) if order[at] > order[at + 1])
        before = pairs, (*order[:at], order[at + 1], order[at], *order[at + 2 :])
        self.solve_for(before)
        x = self.lam[order[at] - 1] - self.lam[order[at + 1] - 1]
        entries, common = operator_maps.intertwiner(self.model, self.sites, at)
        exchange = {
            path: {target: _polynomial_at(entry, x) for target, entry in row.items()} for path, row in entries.items()
        }
        bottom = _polynomial_at(common, x)
        remainders = {}
        for candidate in self.candidates:
            if before in candidate:
                divided = {p: divmod(q, bottom) for p, q in operator_maps.apply(exchange, candidate[before]).items()}
                candidate[term] = {path: quotient for path, (quotient, _) in divided.items()}
                remainders[id(candidate)] = {path: remainder for path, (_, remainder) in divided.items()}
        self.impose(lambda candidate: remainders.get(id(candidate), {}))
        self.reached.add(term)

    def impose_intertwining(self, pairs: int, order: tuple[int, ...]) -> None:
        """An order that keeps the pairs gives the same term again, with its λ permuted."""
        self.solve_for((pairs, order))
        permuted = [self.lam[site - 1] for site in order]
        self.impose(
            lambda c: combine([(1, c.get((pairs, order), {})), (-1, _at(c.get((pairs, self.plain), {}), permuted))])
        )

    def impose_first_recurrence(self, omegas: recurrence.Product) -> None:
        """The equation of one product of ω's, at λ_1 = λ_2 + 1, times its common denominator."""
        lam = [self.lam[1] + 1, *self.lam[1:]]
        expansions = {
            m: recurrence.expand(series_of(self.model), m, lam) for m in recurrence.contributors(omegas, self.sites)
        }
        common = reduce(lambda a, b: a * b / a.gcd(b), (bottom for _, bottom in expansions.values()))
        weights = {matching: tops[omegas] * common / bottom for matching, (tops, bottom) in expansions.items()}
        right_side: Components = {}
        if (shorter := recurrence.renumbered(omegas, 1)) is not None:
            operator = _at(_solution(self.model, self.sites - 1)[shorter], lam[1:])
            lengthened = operator_maps.apply(operator_maps.first_recurrence(self.sites), operator)
            right_side = combine([(common / denominator(shorter, lam[1:]), lengthened)])
        for matching in weights:
            self.solve_for(_term(matching, self.sites))
        self.impose(
            lambda c: combine([(-self.scale(c), right_side), *((w, _numerator(c, m, lam)) for m, w in weights.items())])
        )


@cache
def _solution(model: Model, sites: int) -> dict[Matching, Components]:
    solver = _Solver(model, sites)
    for pairs in range(1, sites // 2 + 1):
        for order in _stabiliser(sites, pairs):
            solver.impose_intertwining(pairs, order)
    for omegas in recurrence.distinct_products(sites):
        solver.impose_first_recurrence(omegas)
    for matching in matchings(sites):
        solver.solve_for(_term(matching, sites))

    if all(solver.scale(candidate) == 0 for candidate in solver.candidates):
        raise FormulaError(f"for n = {sites} no density matrix satisfies the relations")
    if len(solver.candidates) > 1:
        raise FormulaError(f"for n = {sites} the relations do not fix the density matrix")
    (found,) = solver.candidates
    return {m: combine([(1 / solver.scale(found), _numerator(found, m, solver.lam))]) for m in matchings(sites)}


def _checked_matching(matching: Matching, sites: int) -> Matching:
    """The matching with its pairs in order."""
    paired = [site for pair in matching for site in pair]
    if len(set(paired)) < len(paired) or not all(1 <= i < j <= sites for i, j in matching):
        raise ValueError(f"{matching} is not a set of disjoint pairs (i, j) with 1 ≤ i < j ≤ {sites}")
    return tuple(sorted((i, j) for i, j in matching))


def numerators(model: Model, matching: Matching, lam: Sequence[Polynomial]) -> Components:
    """{path: Q} for one matching, as the recursion gives it: ρ = Σ Q/D · ∏ω · B_path, without zero components.

    `lam` holds n flint polynomials. Each model and n is solved once in a process.
    """
    if not 1 <= len(lam) <= MOST_SOLVED_SITES:
        raise ValueError(f"the functional relations give this for 1 to {MOST_SOLVED_SITES} sites, not {len(lam)}")
    matching = _checked_matching(matching, len(lam))
    differences = [value - lam[-1] for value in lam]
    operator = {
        path: substitute(q, *differences) * lam[0] ** 0 for path, q in _solution(model, len(lam))[matching].items()
    }
    return {path: value for path, value in operator.items() if value != 0}
