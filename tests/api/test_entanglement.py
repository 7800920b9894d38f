"""Spectra and entanglement measures, against QuTiP and LAPACK."""

import mpmath
import numpy as np
import pytest
import qutip
from support import SIZES, adversarial_points, assert_close, reference_points

import heisenrho as hr

LAM, RHO, _ = (values[2:4] for values in reference_points(6))
STATES = [qutip.Qobj(rho, dims=[[2] * 6] * 2) for rho in RHO]
PARTS = [([1], [2]), ([4], [1]), ([1], [2, 3]), ([5, 2], [3]), ([1, 4], [6, 3]), ([2, 4, 6], [1, 3, 5])]


def reduced(state, sites):
    """QuTiP sorts the sites that it keeps."""
    return state.ptrace([site - 1 for site in sites]).permute([sorted(sites).index(site) for site in sites])


@pytest.mark.parametrize(("a", "b"), PARTS)
def test_partial_traces_and_measures_agree_with_qutip(a, b):
    for k, state in enumerate(STATES):
        rho, first, second = reduced(state, a + b), list(range(len(a))), list(range(len(a), len(a + b)))
        transposed = qutip.partial_transpose(rho, [1] * len(a) + [0] * len(b))
        assert_close(hr.density_matrix(LAM, sites=a + b)[k], rho.full(), atol=1e-12, rtol=0)
        for calls in (hr, hr.precise):
            found = [calls.entropy(LAM, sites=a + b), calls.mutual_information(a, b, LAM), calls.negativity(a, b, LAM)]
            expected = [
                qutip.entropy_vn(rho, 2),
                qutip.entropy_mutual(rho, first, second, 2),
                (np.abs(transposed.eigenenergies()).sum() - 1) / 2,
            ]
            assert [float(values[k]) for values in found] == pytest.approx(expected, abs=1e-10, rel=0)
            if len(a + b) == 2:
                assert float(calls.concurrence(*a, *b, LAM)[k]) == pytest.approx(
                    qutip.concurrence(rho), abs=1e-10, rel=0
                )


@pytest.mark.parametrize("n", SIZES)
def test_spectrum_against_lapack(n):
    lam = adversarial_points(n, 300, seed=3, axes=[1j]).reshape(3, 100, n) + 0.5
    expected = np.linalg.eigvalsh(hr.density_matrix(lam))[..., ::-1]
    assert_close(hr.spectrum(lam), expected, rtol=0, atol=1e-14)
    multiplets = [values.repeat(int(2 * spin + 1), axis=-1) for spin, values in hr.spectrum(lam, by_spin=True).items()]
    assert_close(np.sort(np.concatenate(multiplets, axis=-1))[..., ::-1], expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize("order", [0, 0.3, 0.75, 1 - 1e-12, 1, 1 + 1e-9, 2, 5000, np.inf])
def test_renyi_entropies(order):
    with mpmath.workdps(40):
        p, alpha = [mpmath.mpf(value) for value in np.linalg.eigvalsh(RHO[0])], mpmath.mpf(order)
        p, alpha = [value / sum(p) for value in p], {1: 1 + mpmath.mpf(1e-20), np.inf: 1e20}.get(order, alpha)
        expected = float(mpmath.log(sum(value**alpha for value in p)) / (1 - alpha))
    assert hr.entropy(LAM[0], order=order, base=np.e) == pytest.approx(expected, abs=1e-10, rel=0)
    assert float(hr.precise.entropy(LAM[0], order=order, base=np.e)) == pytest.approx(expected, abs=1e-10, rel=0)


def test_results_are_float64_and_empty_batches_work():
    assert hr.entropy(LAM).dtype == hr.spectrum(LAM).dtype == hr.negativity(1, 2, LAM).dtype == np.float64
    assert hr.spectrum(np.empty((0, 3))).shape == (0, 8) and hr.entropy(np.empty((0, 3))).shape == (0,)
    assert hr.precise.negativity(1, 3) == hr.precise.concurrence(1, 3) == hr.concurrence(1, 3) == 0


@pytest.mark.parametrize("calls", [hr, hr.precise], ids=["compiled", "precise"])
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda calls: calls.entropy([1, 2]), r"1j \*.*sites="),
        (lambda calls: calls.spectrum([[0, 1j], [1e-300, 1j]]), r"lam\[1\]"),
        (lambda calls: calls.negativity([1], [2], [0, 0.5]), "real part"),
        (lambda calls: calls.entropy([0, np.nan]), "finite"),
        (lambda calls: calls.entropy(), "n="),
        (lambda calls: calls.entropy(n=2, order=-1), "order"),
        (lambda calls: calls.entropy(n=2, base=1), "base"),
        (lambda calls: calls.mutual_information([1, 2], [2]), "site 2 appears twice"),
        (lambda calls: calls.negativity([], [2]), "empty"),
        (lambda calls: calls.concurrence(1, 4, [0, 0, 0]), "site 4 is missing"),
        (lambda calls: calls.concurrence([1, 2], 3), "single sites"),
    ],
)
def test_bad_input(calls, call, message):
    with pytest.raises(ValueError, match=message):
        call(calls)


@pytest.mark.parametrize(("n", "length", "bits"), [(6, 6, 0), (5, 6, 1), (4, 4, 0)])
@pytest.mark.parametrize("order", [0.01, 0.1, 0.4])
def test_low_orders_do_not_magnify_the_noise_of_a_pure_state(n, length, bits, order):
    assert hr.entropy(np.zeros((50, n)), state=hr.Ring(length), order=order) == pytest.approx(
        [bits] * 50, abs=1e-6, rel=0
    )


@pytest.mark.parametrize("order", [0.05, 0.5, 1, 3])
@pytest.mark.parametrize("tol", [1e-12, 1e-6])
def test_entropies_on_a_line_keep_six_digits_at_any_tolerance(order, tol):
    lam = 1j * np.linspace(0.1, 1, 1000)[:, None] * [0, 0, 1, 0, 0]
    expected = hr.precise.entropy(lam[::333], order=order, digits=12).astype(float)
    assert_close(hr.entropy(lam, order=order, tol=tol)[::333], expected, rtol=0, atol=1e-6)


def test_orders_and_bases_beyond_floats():
    assert hr.entropy(n=3, order=10**400) == hr.entropy(n=3, order=np.inf)
    assert hr.entropy(n=1, base=2**2000) == pytest.approx(1 / 2000, abs=1e-12, rel=0)
