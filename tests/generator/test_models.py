"""The model is an argument: models do not mix, and a module carries what the runtime needs to know of its own."""

import json
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from models import EDITS, edited_formulas, formulas_file
from support import DATA, ROOT, mp_omega, python, scaled_error

import heisenrho as hr
from heisenrho.generator import formulas, pipeline
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.derive.magnitudes import predictor_terms
from heisenrho.generator.formula_files import imported_formulas, read_formulas
from heisenrho.generator.model import x
from heisenrho.runtime.numbers.balls import Exact, working_precision
from heisenrho.runtime.support.files import import_file, write_files
from heisenrho.runtime.tiers.enclosure import enclose

GENERATE = """
import json, sys
from pathlib import Path
from heisenrho.generator import pipeline
from heisenrho.generator.formula_files import read_formulas
print(json.dumps([pipeline.generate([3, 5], read_formulas(Path(path)), verify=False) for path in sys.argv[1:]]))
"""


def kernels(source):
    return source[source.index("# The kernels begin") : source.index("EVALUATOR = ")]


def generated_module(given, n, folder):
    write_files(pipeline.generate([n], given, verify=False), folder)
    return import_file(folder / f"rho{n}.py")


@pytest.mark.slow
def test_models_in_one_process_in_either_order_give_the_bytes_of_each_alone(tmp_path):
    def in_a_new_process(*names):
        paths = [formulas_file(name, tmp_path) for name in names]
        return dict(zip(names, json.loads(python("-c", GENERATE, *paths).stdout)))

    alone = {name: in_a_new_process(name)[name] for name in EDITS}
    assert in_a_new_process(*EDITS) == alone == in_a_new_process(*reversed(EDITS))
    assert len({files["rho5.py"] for files in alone.values()}) == len(EDITS)
    assert kernels(alone["ours"]["rho5.py"]) == kernels((ROOT / "generated" / "rho5.py").read_text("utf-8"))


def test_a_formula_that_is_replaced_in_a_running_process_is_noticed(monkeypatch, tmp_path):
    ours = pipeline.generate([2], verify=False)
    with monkeypatch.context() as patch:
        patch.setattr(formulas, "normalisation", lambda x: 4 / (x**2 - 1))
        patch.setattr(formulas, "omega", lambda x, ours=formulas.omega: ours(x) / 2)
        changed = pipeline.generate([2], verify=False)
    from_a_file = pipeline.generate([2], edited_formulas("normalisation", tmp_path), verify=False)
    assert kernels(ours["rho2.py"]) != kernels(changed["rho2.py"]) == kernels(from_a_file["rho2.py"])
    assert pipeline.generate([2], verify=False) == ours


def test_a_model_is_frozen_and_equal_to_itself():
    model = imported_formulas().model
    assert model == imported_formulas().model and hash(model) == hash(imported_formulas().model)
    with pytest.raises(FrozenInstanceError):
        model.normalisation = 1


def test_the_released_formulas_file_still_gives_our_modules():
    files = pipeline.generate([3], read_formulas(DATA / "format1" / "formulas.py"))
    assert kernels(files["rho3.py"]) == kernels((ROOT / "generated" / "rho3.py").read_text("utf-8"))


def test_the_predictor_follows_the_models_own_order_of_pairs(tmp_path):
    def outermost_pairs(model):
        terms = predictor_terms(model, 3)
        return [term.pair for term in terms if term.total == terms[-1].total]

    # The pairs (1, 2), (1, 3) and (2, 3) have the numbers 0, 1 and 2.
    assert outermost_pairs(imported_formulas().model) == [0, 1, 2]
    assert outermost_pairs(edited_formulas("reordered", tmp_path).model) == [1, 2, 0]


def test_a_module_carries_its_own_omega(tmp_path):
    changed = generated_module(edited_formulas("omega", tmp_path), 2, tmp_path)
    for value in (0.3, 0.7j, 2.5 + 0.1j, 45.25):
        with mpmath.workdps(40), working_precision(150):
            expected = complex(0.25 + 3 * (mp_omega(value) - 0.5))
            assert complex(changed.ball_omega(Exact.of(complex(value)).ball())) == pytest.approx(
                expected, rel=1e-15, abs=0
            )
        assert 6 * changed.components([value, 0])[1] == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.fixture(scope="module")
def stretched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stretched")
    return generated_module(edited_formulas("stretched", folder), 5, folder)


def stretched_reference(lam):
    """Our own gates at 2λ, with ω at λ."""
    return hr.density_matrix(2 * np.asarray(lam), state=hr.Custom(lambda a, b: mp_omega((a - b) / 2)))


def test_balls_step_around_the_models_own_pole_of_r(stretched):
    assert stretched.TABLES.singularities.r_matrix_pole == Fraction(1, 2)
    lam = [0, 0.5, 0.125, 0.25 + 0.25j, -0.125j]
    balls = enclose(stretched.EVALUATOR.circuit, stretched.EVALUATOR.omega, [Exact.of(complex(v)) for v in lam], 60)
    rho = np.tensordot([complex(ball) for ball in balls], stretched.basis_matrices(), 1)
    assert scaled_error(rho, stretched_reference(lam)) < 1e-14


@pytest.mark.slow
def test_compiled_tiers_keep_the_promise_beside_the_models_own_pole_of_r(stretched):
    lam = [[0, 0.5 + gap, 0.13, 0.29, -0.21] for gap in (0, *10.0 ** np.arange(-15, 0))]
    for tol in (1e-12, 1e-7):
        assert scaled_error(stretched.density_matrix(lam, tol=tol), stretched_reference(lam)).max() <= tol


@pytest.mark.parametrize("argument", [x**3, x / (x**2 + 3)])
def test_poles_of_r_that_a_module_cannot_state_are_refused(argument):
    ours = imported_formulas()
    changed = ours._replace(model=replace(ours.model, R=ours.model.R.subs(x, argument)))
    with pytest.raises(FormulaError, match="one rational r"):
        pipeline.generate([2], changed, verify=False)
