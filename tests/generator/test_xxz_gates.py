"""The gates of the XXZ chain, against explicit matrices of the quantum group at a whole dimension x."""

from functools import reduce

import numpy as np
import pytest
from support import assert_close

from heisenrho.generator.families.trigonometric.gates import Label, trigonometric_gates_of
from heisenrho.generator.formula_files import OUR_FORMULAS, our_formulas
from heisenrho.runtime.symmetry.strings import is_odd, strings

GATES = trigonometric_gates_of(our_formulas(OUR_FORMULAS.with_name("formulas_xxz.py").read_bytes(), "xxz").model)
PAULI = {"1": np.eye(2), "z": np.diag([1.0, -1]), "+": np.eye(2, k=1), "-": np.eye(2, k=-1)}
ETAS = [0.7, 1.1j]


def bracket(x, eta):
    return np.sinh(eta * x) / np.sinh(eta)


def operator(string):
    """Plus or minus its image under the spin flip, unless that is itself."""
    matrix = reduce(np.kron, [PAULI[letter] for letter in string])
    return matrix + (-1) ** is_odd(string) * matrix[::-1, ::-1] if set(string) & set("+-") else matrix


def value(function, eta, x, y=0):
    terms = ((e.constant + e.x * x + e.y * y, e.sinh, float(c)) for e, c in function.terms)
    return sum(c * np.exp(eta / 2 * exponent) * np.sinh(eta) ** power for exponent, power, c in terms)


@pytest.mark.parametrize("eta", ETAS)
@pytest.mark.parametrize("position", [0, 1])
def test_an_exchange_conjugates_by_the_r_matrix(eta, position):
    def braid(x):
        b, c = bracket(x, eta) / bracket(x + 1, eta), 1 / bracket(x + 1, eta)
        matrix = np.array([[1, 0, 0, 0], [0, c, b, 0], [0, b, c, 0], [0, 0, 0, 1]])
        return reduce(np.kron, [np.eye(2**position), matrix, np.eye(2 ** (1 - position))])

    x = 0.3 + 0.4j
    for string in strings(3):
        image = GATES.exchange(Label(string), position)
        found = sum(value(entry.function, eta, x) * operator(target.string) for target, (entry,) in image.items())
        expected = braid(-x) @ operator(string) @ braid(x)
        assert_close(found / value(GATES.exchange_denominator, eta, x), expected, atol=1e-13, rtol=0)


@pytest.mark.parametrize("eta", ETAS)
@pytest.mark.parametrize("dimension", [2, 3, 5])
@pytest.mark.parametrize("string", ["", "1", "zz", "+-"])
def test_adding_a_pair_is_a_trace_over_the_auxiliary_space(eta, dimension, string):
    """At a whole dimension, the trace of exp(2mη S_z) is [mx]/[m]."""
    sites, spins = len(string) + 2, np.arange(dimension) - (dimension - 1) / 2
    plus = np.diag(np.sqrt(bracket(dimension / 2, eta) ** 2 - bracket(spins[1:] - 0.5, eta) ** 2 + 0j), k=-1)
    offsets = {1: -dimension / 2, 2: 0.3 - 0.2j, 3: -0.6 + 0.1j}

    def lax(u, site):
        diagonal = (np.diag(bracket(u + 0.5 + sign * spins, eta)) for sign in (1, -1))
        entries = zip((np.diag([1, 0]), np.diag([0, 1]), PAULI["+"], PAULI["-"]), (*diagonal, plus.T, plus))
        before, after = np.eye(2**site), np.eye(2 ** (sites - site - 1))
        return sum(reduce(np.kron, [before, own, after, auxiliary]) for own, auxiliary in entries)

    singlet = np.outer([0, 1, -1, 0], [0, 1, -1, 0]) / 2
    whole = reduce(np.kron, [singlet, operator(string) if string else np.eye(1), np.eye(dimension)])
    for site in range(sites - 1, 0, -1):
        whole = lax(offsets[site] - 1, site) @ whole @ lax(-offsets[site] - 1, site)
    expected = whole.reshape(2**sites, dimension, 2**sites, dimension).trace(axis1=1, axis2=3)

    terms = [(Label(string), 1)]
    for position in reversed(range(len(string))):
        terms = [
            (target, weight * value(entry.function, eta, dimension, offsets[position + 2]))
            for label, weight in terms
            for target, (entry,) in GATES.thread(label, position).items()
        ]
    traces = [dimension, *(bracket(m * dimension, eta) / bracket(m, eta) for m in range(1, 9))]
    found = sum(
        weight * value(entry.function, eta, dimension) * traces[entry.trace] * operator(target.string)
        for label, weight in terms
        for target, entries in GATES.close(label).items()
        for entry in entries
    )
    assert_close(found, expected, atol=1e-11 * np.abs(expected).max(), rtol=0)
