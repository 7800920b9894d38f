"""The gates alone, against plain matrices with an auxiliary space of whole dimension."""

from collections import defaultdict
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import pytest
import sympy
from flint import fmpq
from support import assert_close

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.planes import plane_through
from heisenrho.generator.algebra.su2 import coupling_table, paths
from heisenrho.generator.derive.gates import gates_of
from heisenrho.generator.formula_files import imported_formulas
from heisenrho.generator.model import lam_i, lam_j, lam_p, x
from heisenrho.runtime.symmetry.basis import Basis

MODEL = imported_formulas().model
GATES = gates_of(MODEL)
SWAP = np.eye(4)[[0, 2, 1, 3]]
SINGLET = (np.eye(4) - SWAP) / 2


def as_matrix(components, sites):
    matrices = dict(zip(paths(sites), Basis(paths(sites), coupling_table(sites)).matrices()))
    return sum(float(value) * matrices[path] for path, value in components.items())


def lax(u, site, sites, dimension):
    """u + 1/2 + σ·S, on that many sites and then the auxiliary space."""
    spin = (dimension - 1) / 2
    m = spin - np.arange(dimension)
    raising = np.diag(np.sqrt(spin * (spin + 1) - m[1:] * (m[1:] + 1)), 1)
    up = np.array([[0, 1], [0, 0]])
    terms = [
        ((u + 0.5) * np.eye(2), np.eye(dimension)),
        (np.diag([1, -1]), np.diag(m)),
        (up, raising.T),
        (up.T, raising),
    ]
    return sum(reduce(np.kron, [np.eye(2**site), a, np.eye(2 ** (sites - site - 1)), b]) for a, b in terms)


def pair_by_matrices(rest, lam):
    """The three steps of formulas.py, without ω and D, for the pair lam[0], lam[1]."""
    sites, dimension = len(lam), int(lam[0] - lam[1])
    operator = reduce(np.kron, [SINGLET, rest, np.eye(dimension)])
    for site in range(sites - 1, 0, -1):
        y = float(lam[site] - (lam[0] + lam[1]) / 2)
        operator = lax(y - 1, site, sites, dimension) @ operator @ lax(-y - 1, site, sites, dimension)
    mean = np.einsum("iaja->ij", operator.reshape(2**sites, dimension, 2**sites, dimension)) / dimension
    return mean * 2 / (dimension**2 - 1) * (-1) ** (sites - 2)


def pair_by_gates(path, lam):
    def apply(gate, operator, y):
        result = defaultdict(fmpq)
        for source, value in operator.items():
            for target, entry in gate(source).items():
                result[target] += entry(0, lam[0] - lam[1], y) * value
        return result

    operator = {(*path, (0, 0)): fmpq(1)}
    for position in reversed(range(len(path))):
        operator = apply(partial(GATES.thread, position=position), operator, lam[position + 2] - (lam[0] + lam[1]) / 2)
    return apply(GATES.close, operator, fmpq(0))


@pytest.mark.parametrize("dimension", [2, 3, 7])
@pytest.mark.parametrize("others", [1, 2, 3])
def test_threading_and_closing_add_a_pair(others, dimension):
    lam = [fmpq(1, 3) + dimension, fmpq(1, 3), fmpq(-2, 7), fmpq(9, 5), fmpq(3, 4)][: 2 + others]
    for path in paths(others):
        expected = pair_by_matrices(as_matrix({path: 1}, others), lam)
        found = as_matrix(pair_by_gates(path, lam), len(lam))
        assert np.abs(expected).max() > 0.1
        assert_close(found, expected, atol=1e-12 * np.abs(expected).max(), rtol=0)


@pytest.mark.parametrize("position", range(3))
def test_the_rotation_in_its_planes_is_conjugation_by_the_r_matrix(position):
    rng, difference = np.random.default_rng(position), sympy.Rational(3, 7)
    operator = {path: rng.normal() for path in paths(4)}
    even, odd = (float(part.subs(x, difference)) for part in GATES.rotation)
    turned = dict(operator)
    for plane in {plane.first: plane for path in operator if (plane := plane_through(path, position))}.values():
        u = (operator[plane.first] - operator[plane.second]) / 2
        v = sum(float(plane.coordinate[j]) * operator[path] for j, path in plane.crossed.items())
        turned[plane.first] += even * u + odd * v
        turned[plane.second] -= even * u + odd * v
        for j, path in plane.crossed.items():
            turned[path] += float(plane.direction[j]) * (odd * u + even * v)

    braid = reduce(np.kron, [np.eye(2**position), np.eye(4) + float(difference) * SWAP, np.eye(2 ** (2 - position))])
    assert_close(as_matrix(turned, 4), np.linalg.solve(braid, as_matrix(operator, 4) @ braid), atol=1e-12, rtol=0)


def test_the_offset_and_the_pole_of_r():
    assert GATES.offset_weights == (fmpq(1, 2), fmpq(1, 2)) and GATES.r_matrix_pole == 1
    assert gates_of(replace(MODEL, R=MODEL.R.subs(x, 3 * x))).r_matrix_pole == fmpq(1, 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"R": sympy.ImmutableMatrix(sympy.diag(1, 2, 3, 4))}, "not SU"),
        ({"R": MODEL.R.subs(x, 1)}, "not invertible"),
        ({"offset": lam_p**2 - lam_i}, "linear in differences"),
        ({"denominator": lam_i - lam_j}, "proportional"),
        ({"normalisation": 1 / (x**2 - 5)}, "does not leave a polynomial"),
        ({"spin": sympy.symbols("A B C", commutative=False)}, "none of S_z"),
    ],
)
def test_formulas_that_make_no_gate_are_refused(change, message):
    gates = gates_of(replace(MODEL, **change))
    with pytest.raises(FormulaError, match=message):
        _ = gates.rotation, gates.thread(((0, 0), (0, 0)), 0), gates.close(((0, 0),))
