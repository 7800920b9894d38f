"""The homogeneous limit by modular arithmetic, and the reference table."""

import re
from fractions import Fraction
from math import gamma, pi, sqrt

import mpmath
import numpy as np
import pytest
from flint import arb
from support import ROOT, assert_close, module, partial_trace

import heisenrho as hr
from heisenrho import precise
from heisenrho._modules.closed_forms import component_values
from heisenrho.cli import main
from heisenrho.generator import pipeline
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.modular import common_denominator
from heisenrho.generator.derive.long_chains import passes, values
from heisenrho.generator.emit.modules import load_circuit
from heisenrho.generator.formula_files import imported_formulas
from heisenrho.precise import homogeneous, table
from heisenrho.runtime.circuit import rational
from heisenrho.runtime.numbers.balls import working_precision

MODEL = imported_formulas().model
slow = pytest.mark.slow
PAGE = (ROOT / "docs" / "long-chains.md").read_text()
ROWS = {int(n): cells.split(" | ") for n, cells in re.findall(r"^\| (\d+) \| ((?:\S{30,} \| ){3}\S+) \|$", PAGE, re.M)}


def quiet(stage):
    pass


@pytest.mark.parametrize(("n", "bits"), [(2, 40), (3, 2000), (5, 300), pytest.param(7, 300, marks=slow)])
def test_the_modular_limit_is_the_closed_form(n, bits):
    found = values.scaled_components(MODEL, module(n).EVALUATOR.circuit, bits, quiet)
    with working_precision(bits + 200):
        assert all(
            abs(value * 2**bits - integer) < 1 for value, integer in zip(component_values(n), found, strict=True)
        )


def test_the_bound_holds_on_its_whole_circle():
    circuit, rng = module(5).EVALUATOR.circuit, np.random.default_rng(0)
    step, *taylor = np.exp(2j * np.pi * rng.random((5, 500)))
    lam = [p * step * passes.SPREADS[0] / 4 for p in range(5)]
    found = rational.at_lam(
        circuit, lam, lambda i, j: sum(c * (lam[i] - lam[j]) ** (2 * m) for m, c in enumerate(taylor)), step**0
    )
    assert np.abs(np.array(list(found))[circuit.basis.quarter_turns % 2 == 0]).max() < passes.Passes(circuit).bound(
        [1] * 4
    )


def test_poles_that_do_not_cancel_are_refused():
    files = pipeline.generate([3])
    files["rho3.py"] = files["rho3.py"].replace("omega[1, 2] /", "2 * omega[1, 2] /")
    with pytest.raises(FormulaError, match="do not cancel"):
        values.scaled_components(MODEL, load_circuit(files), 100, quiet)


def test_a_denominator_waits_for_a_large_enough_modulus():
    fractions = [Fraction(0), Fraction(-999, 7), Fraction(5, 3**20)]
    for modulus, expected in ((2**89 - 1, None), (2**521 - 1, 7 * 3**20)):
        residues = [value.numerator * pow(value.denominator, -1, modulus) % modulus for value in fractions]
        assert common_denominator(np.array(residues, object), modulus, 1000) == expected


def test_an_interrupted_run_resumes_and_then_clears_its_checkpoints(tmp_path, monkeypatch):
    monkeypatch.setenv("HEISENRHO_CACHE_DIR", str(tmp_path))
    circuit, interpolate, primes = module(3).EVALUATOR.circuit, passes.Passes.interpolate, []

    def counted(self, taylor, steps, prime):
        primes.append(prime)
        if len(primes) == stop:
            raise KeyboardInterrupt
        return interpolate(self, taylor, steps, prime)

    monkeypatch.setattr(passes.Passes, "interpolate", counted)
    stop, stages = 0, []
    expected, whole_run = (
        values.scaled_components(MODEL, circuit, 500, stages.append),
        primes.copy(),
    )
    assert "modulo prime 1 of about" in stages[-1]
    stop = len(primes) + 9
    with pytest.raises(KeyboardInterrupt):
        values.scaled_components(MODEL, circuit, 500, quiet)
    assert list(tmp_path.glob("checkpoint*"))
    assert values.scaled_components(MODEL, circuit, 500, quiet) == expected
    assert primes[stop:] == whole_run[8:] and not list(tmp_path.glob("checkpoint*"))


def test_the_cache_keeps_the_most_accurate_run(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HEISENRHO_CACHE_DIR", str(tmp_path))
    for bits, is_new in ((100, True), (50, False), (200, True), (150, False)):
        with working_precision(400):
            found = homogeneous.modular_components(3, bits)
            assert all(
                ball.contains(value) and ball.rad() < 2.0**-bits for ball, value in zip(found, component_values(3))
            )
        assert bool(capsys.readouterr().err) == is_new


@pytest.mark.parametrize("sites", [7, pytest.param(10, marks=slow)])
def test_the_command_passes_its_checks_and_prints_the_table_of_the_docs(sites, capsys):
    assert main(["table", "--sites", str(sites)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) > sites + 5 and all(line in PAGE for line in lines if f"| 2 to {sites} |" not in line)


def test_a_row_that_fails_a_check_is_not_printed(monkeypatch, capsys):
    def slightly_wrong(sites, bits):
        return [value * (1 + (sites == 2) * arb(10) ** -28) for value in component_values(sites)]

    monkeypatch.setattr(table, "homogeneous_components", slightly_wrong)
    assert main(["table", "--sites", "3"]) == 1
    printed = capsys.readouterr()
    assert "tracing out site 2" in printed.err and "| 1 |" in printed.out and "| 2 |" not in printed.out


@pytest.mark.parametrize("options", [["--sites", "13"], ["--sites", "0"], ["--digits", "0"], ["--digits", "5000"]])
def test_a_table_beyond_reach_is_refused_before_its_first_row(options, capsys):
    assert main(["table", *options]) == 2
    printed = capsys.readouterr()
    assert not printed.out and len(printed.err.splitlines()) == 1


def test_the_longest_rows_follow_the_known_asymptotics():
    zz, emptiness, entropy, _ = ({n: float(row[k]) for n, row in ROWS.items()} for k in range(4))
    decay = gamma(0.25) ** 2 / (pi * sqrt(2 * pi))
    for n in range(9, 13):
        # P(n) ~ A n^(−1/12) C^(−n²), after Kitanine, Maillet, Slavnov and Terras.
        amplitudes = [emptiness[k] * k ** (1 / 12) * decay ** (k * k) for k in (n, n - 1)]
        assert amplitudes[0] == pytest.approx(amplitudes[1], rel=1e-4, abs=0)
        assert 3 * (entropy[n] - entropy[n - 2]) / np.log2(n / (n - 2)) == pytest.approx(1, abs=0.01, rel=0)
        assert zz[n] * zz[n - 1] < 0 and abs(zz[n]) < abs(zz[n - 1])


def test_matrices_of_more_than_ten_sites_are_refused():
    for call in (lambda: precise.density_matrix(n=11), lambda: precise.negativity([1], range(2, 13))):
        with pytest.raises(ValueError, match="up to 10 sites"):
            call()


@slow
def test_every_precise_call_on_nine_sites_agrees_with_the_dense_matrix():
    rho, down = precise.density_matrix(n=9), np.bitwise_count(np.arange(512))
    with mpmath.workdps(40):
        assert abs(rho.trace() - 1) < 1e-30 and abs(rho[0, 0] / mpmath.mpf(ROWS[9][1]) - 1) < 1e-29
    rho = rho.astype(float)
    pair, transposed = partial_trace(rho, [9, 1]), rho.reshape(2, 256, 2, 256).swapaxes(0, 2).reshape(512, 512)
    for found, expected in [
        (hr.density_matrix(n=8), partial_trace(rho, range(2, 10))),
        (precise.density_matrix([0.5] * 9, sites=[9, 1]), pair),
        (precise.expect(["S1.S9", "x1 y2 z9"]), [1.5 * pair[1, 2], 0]),
        (precise.element("-" + "+" * 8, "+" * 8 + "-"), rho[1, 256]),
        (precise.generating_function("1/2", n=9), rho.diagonal() @ 0.5**down),
        (precise.spectrum(n=9), np.linalg.eigvalsh(rho)[::-1]),
        (precise.mutual_information(1, 9), 2 + (lambda p: p @ np.log2(p))(np.linalg.eigvalsh(pair))),
        (precise.negativity(1, range(2, 10)), -np.minimum(np.linalg.eigvalsh(transposed), 0).sum()),
    ]:
        assert_close(np.array(found, complex), expected, rtol=0, atol=1e-13)
