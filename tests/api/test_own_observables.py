"""`hr.compile` and `heisenrho generate --spec`."""

import pickle
from fractions import Fraction

import numba
import numpy as np
import pytest
from support import assert_close, product_matrix, python, reference_points

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.generated import rho2, rho5
from heisenrho.runtime.support.files import import_file

SPEC = 'sites = 4\n[observables]\nchirality = "6*(x1 z2 x3 z4 - x1 z2 z3 x4)"\nodd = "x2 y3 z4"\n'


def assert_matches_reference(function, matrix, n):
    lam, rho, _ = reference_points(n)
    error = np.abs(function(lam) - np.einsum("pab,ba->p", rho, matrix))
    assert (error <= 1e-12 * np.abs(matrix).sum() * np.maximum(1, np.abs(rho).max(axis=(1, 2)))).all()


@pytest.mark.parametrize(("n", "text"), [pytest.param(5, "z1 z5", marks=pytest.mark.slow), (6, "p3 u4 m5")])
def test_a_pruned_module_at_every_reference_point(n, text):
    module = hr.compile({"mine": text}, n=n)
    assert_matches_reference(module.mine, product_matrix(text, n), n)
    assert module.EVALUATOR.circuit.wiring.products <= rho5.EVALUATOR.circuit.wiring.products / 2


@pytest.mark.slow
def test_a_compiled_module_loads_from_the_cache_in_another_process():
    lam = [0, 1j, 2j, 3j, 4j]
    script = f"import heisenrho as hr; print(hr.compile(dict(mine='z1 z5'), n=5).mine({lam}).real)"
    found = [float(python("-c", script).stdout) for _ in range(2)]
    assert found == pytest.approx([hr.expect("z1 z5", lam).real] * 2, abs=1e-12, rel=0)


def test_from_numba_code():
    module = hr.compile({"zz": "z2 z3", "odd": hr.ops.parse("x1 y2 z3")})
    zz, lam = module.zz, np.array([[0, 0.3, 0.3], [0, 2.0, 0], [0.1, 0.2, 0.7]])
    one, rows, odd = numba.njit(lambda lam: (zz(lam[0]), zz(lam, tol=1e-9), module.odd((0.1, 0.2, 0.7))))(lam)
    assert one == pytest.approx(hr.expect("z1 z2"), abs=1e-12, rel=0) and rows.dtype == np.float64
    assert_close(rows, [one, np.nan, hr.expect("z2 z3", lam[2])], atol=1e-9, rtol=0)
    assert odd == pytest.approx(hr.expect("x1 y2 z3", lam[2]), abs=1e-12, rel=0)


@pytest.mark.parametrize("encode", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")])
def test_a_spec_is_stale_after_an_edit(encode, tmp_path):
    spec = tmp_path / "mine.toml"
    spec.write_bytes(encode(SPEC))
    command = ["generate", "--spec", str(spec)]
    assert [main([*command, "--check"]), main(command), main([*command, "--check"])] == [1, 0, 0]
    assert import_file(tmp_path / "mine.py").chirality() == pytest.approx(-0.1041977484048752, abs=1e-12, rel=0)
    spec.write_text(SPEC.replace("6*", "3*"), "utf-8-sig")
    assert main([*command, "--check"]) == 1


def test_names_that_a_module_of_format_1_left_free_are_still_free():
    module = hr.compile({"v2": "z1 z2", "omega": "2 S1.S2", "digamma": "z1 z2"})
    assert module.omega([0, 1e70j]) == pytest.approx(0, abs=1e-12, rel=0) and module.v2() == module.digamma()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[observables]\n"a = 1; import os; b" = "z1"', "Python name"),
        ('[observables]\nlambda = "z1"', "Python name"),
        ('[observables]\nkernel = "z1 z2"', "for itself"),
        ('[observables]\nx = \'z1"""; import os\'', "x: expected"),
        ('sites = 2\n[observables]\nx = "z3"', "site 3"),
        ('site = 2\n[observables]\nx = "z1"', "'site'"),
        ("sites = 2", "[observables]"),
        ("sites = ", "TOML"),
    ],
)
def test_a_bad_spec_writes_nothing(text, message, tmp_path, capsys):
    (tmp_path / "mine.toml").write_text(text)
    assert main(["generate", "--spec", str(tmp_path / "mine.toml")]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1] and not (tmp_path / "mine.py").exists()


def test_a_users_own_file_is_never_replaced(tmp_path):
    (tmp_path / "mine.toml").write_text(SPEC)
    (tmp_path / "mine.py").write_text("print('my work')")
    assert main(["generate", "--spec", str(tmp_path / "mine.toml")]) == 2
    assert (tmp_path / "mine.py").read_text() == "print('my work')"


def test_compiled_functions_and_fill_travel_to_another_process(tmp_path):
    module, lam = hr.compile({"zz": "z1 z2"}), [0, 0.5j]
    (tmp_path / "pickled").write_bytes(pickle.dumps((module.zz, module, rho2.fill, rho2.fill_many)))
    script = f"""
import pickle, numpy as np
zz, module, fill, fill_many = pickle.load(open("pickled", "rb"))
rho = np.empty((4, 4), complex)
assert fill({lam}, rho) == 0 and module.zz is zz
print(zz({lam}).real, rho[0, 0].real - 0.25)
"""
    found = python("-c", script, cwd=tmp_path).stdout.split()
    assert list(map(float, found)) == pytest.approx([hr.expect("z1 z2", lam).real] * 2, abs=1e-12, rel=0)


def test_an_overflow_is_nan_in_numba_code_and_an_error_in_python():
    huge = hr.compile({"huge": "1e308 z1 z2"}).huge
    assert np.isnan(numba.njit(lambda: huge((0.0, 1.9999999)))())
    with pytest.raises(ValueError, match="too large"):
        huge([0, 1.9999999])


@pytest.mark.parametrize(
    "state",
    [
        hr.Thermal(0.4),
        hr.Thermal(Fraction(1, 3), 0.3, 0.5),
        hr.Ring(7, delta=0.3, continuation=True),
        pytest.param(hr.Ground(2, magnetisation=0.2), marks=pytest.mark.slow),
        pytest.param(hr.Ring(theta=[0, 0.5, 0, 0, 0.1], twist=0.7, continuation=True), marks=pytest.mark.slow),
        pytest.param(
            hr.Ring(8, roots=[0.95 + 0.54j, 0.95 - 0.54j], delta=1.05, continuation=True), marks=pytest.mark.slow
        ),
    ],
    ids=repr,
)
def test_any_built_in_state_inside_numba(state):
    bond = pickle.loads(pickle.dumps(hr.compile({"bond": "z2 + sigmax2 sigmax3"}, state=state))).bond
    lam, in_numba = 1j * np.random.default_rng(0).uniform(-1, 1, (5, 3)), numba.njit(lambda lam, tol: bond(lam, tol))
    expected = hr.precise.expect("z2 + 4 x2 x3", lam, state=state, digits=16).astype(complex)
    for tol in (1e-12, 1e-14):
        assert_close(in_numba(lam, tol), expected, atol=6 * tol, rtol=0)
    assert_close(bond(), hr.expect("z2 + 4 x2 x3", state=state), atol=1e-11, rtol=0)


def test_a_compiled_ferromagnet_keeps_its_domain(tmp_path):
    (tmp_path / "warm.toml").write_text('[observables]\nzz = "z1 z2"')
    assert main(["generate", "--spec", str(tmp_path / "warm.toml"), "--temperature", "0.4", "--delta", "-2"]) == 0
    zz = import_file(tmp_path / "warm.py").zz
    inside, outside = numba.njit(lambda lam: zz(lam))(np.array([[0, 0], [0, 2.5j]]))
    assert_close(inside, hr.expect("z1 z2", state=hr.Thermal(0.4, -2)), atol=2e-12, rtol=0)
    assert np.isnan(outside)
    with pytest.raises(ValueError, match="outside the domain"):
        zz([0, 2.5j])
