"""The generating function's first recurrent relation as a linear system, solved modulo primes.

Each row is one equation at one seeded integer point. All powers of κ share the matrix, and differ only in the
right-hand side. A unique solution modulo a prime shows that there is at most one over the rationals.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import islice
from math import comb

import numpy as np
from flint import fmpq

from heisenrho.generator.algebra import modular
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import Matching, denominator
from heisenrho.generator.checks.relations import recurrence
from heisenrho.generator.checks.relations.recurrence import Product
from oracles.generating import OMEGA, linear_algebra
from oracles.generating.ansatz import Ansatz, Coefficients, Numerator

# Q_{n,l} for l = 0, 1, ...
Solution = Sequence[Numerator]

# Rows beyond the number of unknowns, which expose a system without a solution.
SPARE_ROWS = 8
# Eight sites need two.
MOST_PRIMES = 6


def without_pairs(sites: int) -> Numerator:
    """Q_{n,0} = ((1 + κ)/2)ⁿ."""
    binomials = np.array([[[comb(sites, power) for power in range(sites + 1)]]], object)
    return Numerator(sites, 0, {(0, 0): binomials}, 2**sites)


def in_order(matching: Matching, points: np.ndarray) -> np.ndarray:
    """The arguments of Q for this matching, at each point."""
    return points[:, [site - 1 for site in recurrence.sites_in_order(matching, points.shape[1])]]


def evaluate(solution: Solution, matching: Matching, points: np.ndarray) -> np.ndarray:
    """Q exactly, of shape (point, power of κ)."""
    numerator = solution[len(matching)]
    parts = numerator.by_degree(in_order(matching, points).astype(object))
    return sum(parts.values()) * np.array(fmpq(1, numerator.denominator), object)


def _points(sites: int, count: int, seed: int) -> np.ndarray:
    """λ_1 = λ_2 + 1. The others are distinct multiples of 4, so no denominator is zero or reaches a prime."""
    draw = random.Random(seed)
    rest = np.array([draw.sample(range(0, 2**25, 4), sites - 1) for _ in range(count)])
    return np.hstack([rest[:, :1] + 1, rest])


def _weights(product: Product, matching: Matching, points: np.ndarray) -> np.ndarray:
    """What multiplies this matching's Q in the equation of this product, as a column."""
    expansions = (recurrence.expand(OMEGA, matching, lam) for lam in points.tolist())
    return np.array([[fmpq(tops[product]) / bottom] for tops, bottom in expansions])


def _right_side(product: Product, points: np.ndarray, shorter: Solution) -> np.ndarray:
    """The product's coefficient in κ P_{n−2}(λ_3, ..., λ_n), of shape (point, power of κ)."""
    side = np.full((len(points), points.shape[1] + 1), fmpq(0))
    if (matching := recurrence.renumbered(product, 2)) is not None:
        bottoms = [[denominator(matching, lam) if matching else 1] for lam in points[:, 2:].tolist()]
        side[:, 1:-1] = evaluate(shorter, matching, points[:, 2:]) / np.array(bottoms, object)
    return side


def _satisfies_relations(solution: Solution, shorter: Solution) -> bool:
    """Check translation and the first recurrence in exact arithmetic, at points that the solver has not seen.

    Symmetry, negation and the degrees hold by the form in which Q is stored.
    """
    sites = solution[0].sites
    points = _points(sites, 2, seed=0)
    for matching in map(recurrence.neighbours, range(len(solution))):
        if not np.array_equal(evaluate(solution, matching, points + 1), evaluate(solution, matching, points)):
            return False
    return all(
        np.array_equal(
            sum(
                _weights(product, matching, points) * evaluate(solution, matching, points)
                for matching in recurrence.contributors(product, sites)
            ),
            _right_side(product, points, shorter),
        )
        for product in recurrence.distinct_products(sites)
    )


class _System:
    """The equations modulo one prime. Arrays are held in dictionaries by l, the number of pairs."""

    def __init__(self, sites: int, prime: int) -> None:
        self.sites, self.prime = sites, prime
        self.ansatz = {pairs: Ansatz(sites, pairs, prime) for pairs in range(1, sites // 2 + 1)}
        # The combinations of each ansatz that are still allowed, as columns.
        self.allowed = {pairs: np.eye(len(a.sectors), dtype=np.int64) for pairs, a in self.ansatz.items()}

    def _residues(self, numbers: np.ndarray) -> np.ndarray:
        return np.vectorize(modular.residue, [np.int64])(numbers, self.prime)

    def _rows(self, product: Product, pairs: int, points: np.ndarray) -> np.ndarray:
        """What the matchings of this size contribute to the product's equation, of shape (point, unknown)."""
        ansatz = self.ansatz[pairs]
        rows = np.zeros((len(points), len(ansatz.sectors)), np.int64)
        for matching in recurrence.contributors(product, self.sites):
            if len(matching) == pairs:
                rows += self._residues(_weights(product, matching, points)) * ansatz.values(in_order(matching, points))
        return rows % self.prime

    def impose_alone(self, product: Product) -> None:
        """Solve the equation of a product with ω_23 ω_24, which involves one l and leaves the unpaired λ alone."""
        pairs = len(product)
        sectors = self.ansatz[pairs].sectors
        labels, sizes = np.unique(sectors, return_counts=True)
        rows = self._rows(product, pairs, _points(self.sites, sizes.max() + SPARE_ROWS, self.prime))
        blocks = []
        for label, size in zip(labels, sizes):
            basis = linear_algebra.nullspace(rows[: size + SPARE_ROWS, sectors == label], self.prime)
            blocks.append(np.zeros((len(sectors), basis.shape[1]), np.int64))
            blocks[-1][sectors == label] = basis
        self.allowed[pairs] = np.hstack(blocks)

    def _joint_rows(self, product: Product, shorter: Solution, seed: int) -> np.ndarray:
        """The equation of any other product: a column for each allowed combination, then one for each power of κ."""
        widths = {pairs: allowed.shape[1] for pairs, allowed in self.allowed.items()}
        involved = {len(matching) for matching in recurrence.contributors(product, self.sites)} - {0}
        points = _points(self.sites, sum(widths[pairs] for pairs in involved) + SPARE_ROWS, seed)
        blocks = {pairs: np.zeros((len(points), width), np.int64) for pairs, width in widths.items()}
        for pairs in involved:
            blocks[pairs] = linear_algebra.multiply(self._rows(product, pairs, points), self.allowed[pairs], self.prime)
        known = -_right_side(product, points, shorter)
        if not product:
            known += evaluate([without_pairs(self.sites)], (), points)
        return np.hstack([*blocks.values(), self._residues(known)])

    def solve_jointly(self, products: Sequence[Product], shorter: Solution) -> list[Coefficients]:
        rows = [self._joint_rows(product, shorter, self.prime + k) for k, product in enumerate(products, 1)]
        basis, powers = linear_algebra.nullspace(np.vstack(rows), self.prime), self.sites + 1
        if not np.array_equal(basis[-powers:, -powers:], np.eye(powers)):
            raise FormulaError(f"for n = {self.sites} no generating function satisfies the relations")
        if basis.shape[1] > powers:
            raise FormulaError(f"for n = {self.sites} the relations do not fix the generating function")
        pieces = np.split(basis, np.cumsum([allowed.shape[1] for allowed in self.allowed.values()]))
        return [
            ansatz.coefficients(linear_algebra.multiply(self.allowed[pairs], piece, self.prime))
            for (pairs, ansatz), piece in zip(self.ansatz.items(), pieces)
        ]


def _solve_modulo(prime: int, sites: int, shorter: Solution) -> list[Coefficients]:
    system, coupled = _System(sites, prime), []
    for product in recurrence.distinct_products(sites):
        if recurrence.renumbered(product, 1) is None:
            system.impose_alone(product)
        else:
            coupled.append(product)
    return system.solve_jointly(coupled, shorter)


def _rational(sites: int, pairs: int, residues: Coefficients, modulus: int) -> Numerator | None:
    found = linear_algebra.reconstruct(np.concatenate([block.ravel() for block in residues.values()]), modulus)
    if found is None:
        return None
    pieces = np.split(found[0], np.cumsum([block.size for block in residues.values()]))
    blocks = {degrees: piece.reshape(block.shape) for (degrees, block), piece in zip(residues.items(), pieces)}
    return Numerator(sites, pairs, blocks, found[1])


def _candidates(sites: int, shorter: Solution) -> Iterator[Solution]:
    """Rational solutions that fit the residues, from more and more primes."""
    modulus = 1
    lifted: list[Coefficients] = [{} for _ in range(sites // 2)]
    for prime in islice(modular.primes(linear_algebra.PRIME_BITS), MOST_PRIMES):
        for known, residues in zip(lifted, _solve_modulo(prime, sites, shorter)):
            for degrees, block in residues.items():
                known[degrees] = modular.chinese_remainder(known.get(degrees, 0 * block), modulus, block, prime)
        modulus *= prime
        found = [q for pairs, known in enumerate(lifted, 1) if (q := _rational(sites, pairs, known, modulus))]
        if len(found) == len(lifted):
            yield (without_pairs(sites), *found)


def solve(sites: int, shorter: Solution) -> Solution:
    """The one solution of the ansatz and the first recurrent relation, given that for two sites fewer."""
    for candidate in _candidates(sites, shorter):
        if _satisfies_relations(candidate, shorter):
            return candidate
    raise FormulaError(f"for n = {sites} no rational generating function emerges from {MOST_PRIMES} primes")
