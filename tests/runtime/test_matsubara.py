"""The Matsubara solver: its rules, its checks, and its results against methods that share nothing with it."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from oracles.field import free_fermion_matrix, free_fermion_thermodynamics
from oracles.transfer_matrix import trotter_swap
from support import DATA, ROOT, assert_close, module, python, scaled_error

import heisenrho as hr
from heisenrho.runtime.numbers.rowwise import estimates, with_limbs
from heisenrho.runtime.states.bethe.state import Forms
from heisenrho.runtime.states.infinite import thermodynamics as solvers
from heisenrho.runtime.states.infinite.regimes import Regime, regimes
from heisenrho.runtime.states.matsubara import following, rules, solutions
from heisenrho.runtime.states.matsubara.equations import NEWTON_STEP
from heisenrho.runtime.states.sea.phases import lower_critical_field
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.thermal import trotter_state

slow = pytest.mark.slow
RECORDED = dict(np.load(DATA / "thermal_0_3.npz"))
MISTAKEN = 228  # the one state whose ρ that release had wrong
RELEASE = {name: np.delete(column, MISTAKEN, axis=0) for name, column in RECORDED.items()}
ENTRIES = [0, 1, 2, 1, 1, 3, 5, 3, 3], [0, 1, 2, 2, 4, 3, 5, 5, 6]


def thermal(chains):
    delta, field, temperature = np.transpose(chains)
    return hr.Thermal(temperature, delta, field)


def assert_within_promise(found, expected, share=1.0):
    found, expected = np.asarray(found), np.asarray(expected)
    assert (np.abs(found - expected) <= share * 1e-10 * np.maximum(1, np.abs(expected))).all()


@pytest.fixture
def only_compiled(monkeypatch):
    """No state may be left to the Trotter chain, or to the interpreter."""
    monkeypatch.setattr(solvers, "thermodynamics_alone", None)
    monkeypatch.setattr(type(NEWTON_STEP), "interpreted", None)


def hard_chains(count, lowest_delta, seed):
    """Down to the coldest T of the range, and mostly beside a critical field."""
    rng = np.random.default_rng(seed)
    delta = np.where(rng.random(count) < 0.6, rng.uniform(lowest_delta, 1.5, count), 10 ** rng.uniform(0, 2, count))
    temperature = 10 ** rng.uniform(-4, -1, count) * np.maximum(1, delta)
    places = [0 * delta, 1 + delta, lower_critical_field(delta), rng.random(count) * (1 + delta)]
    beside = temperature * rng.normal(size=count) * rng.choice([0, 1, 10], count)
    return np.column_stack([delta, np.abs(np.choose(rng.integers(4, size=count), places) + beside), temperature])


def test_the_table_of_rules_is_what_the_code_derives():
    assert (ROOT / "generated" / rules.TABLE_FILE).read_text() == rules.table_text()


@pytest.mark.parametrize(("octave", "bits"), [(2, 62), (9, 62), (18, 62), (12, 86), (22, 62), (5, 300)])
def test_a_rule_is_the_fermi_function_to_its_bits(octave, bits):
    rule = rules.rule_for(octave, bits)
    with mpmath.workprec(bits + 60):
        z, r = np.array([mpmath.mpf(tuple(map(int, ball.man_exp()))) for ball in rule.balls]).reshape(-1, 2).T
        for x in map(mpmath.mpf, np.geomspace(0.01, 2.0**octave, 120)):
            assert abs(2 * x * (r / (z * z + x * x)).sum() - mpmath.tanh(x / 2) / 2) < 2.0 ** (0.5 - bits)
    assert_close([float(z[0]), float(r[0])], [np.pi, 1], atol=1e-12, rtol=0)


@pytest.mark.parametrize("count", [150, pytest.param(4000, marks=slow)])
def test_the_usual_rule_is_enough_wherever_no_other_checks_it(count):
    chains = hard_chains(count, 0, seed=count)
    assert solutions.is_tested(chains).all()
    for chunk in solutions.chunks_of(chains):
        parameters = with_limbs(chains[chunk, :, None], 2)
        usual, fine = (solutions.confirmed(parameters, solutions.response, 38, bits)[0] for bits in (62, 86))
        assert_within_promise(estimates(usual)[:, :6], estimates(fine)[:, :6], share=0.01)


def test_a_rule_that_errs_is_replaced_or_refused():
    """Below Δ = 0 the usual rule can miss the promise. Beside saturation at Δ = −0.6, rules do not even converge."""
    chains = np.array([[-0.6, 0.2, 0.3], [-0.75, 0.2, 0.025], [-0.59022, 0.40826, 0.00858]])
    taken = [solutions.confirmed(with_limbs(chain[None, :, None], 2), solutions.response, 38) for chain in chains]
    assert [bits[0] > rules.FINE_BITS for _, bits in taken[:2]] == [False, True]
    assert [np.isnan(values).any() for values, _ in taken] == [False, False, True]


def test_a_node_beyond_the_strip_is_not_accepted():
    chains, rule = np.array([[0.2, 0.0, 0.01]]), rules.rule_for(8, rules.USUAL_BITS)
    nodes = following.rough_nodes(chains, rule)
    assert following.is_in_strip(chains, nodes)[0]
    nodes[0, 0] = 1 / ((0.2**2 - 1) * nodes[0, 0])  # half a period further
    assert not following.is_in_strip(chains, nodes)[0]


@pytest.mark.parametrize("limbs", [1, 2, 4])
def test_lanes_and_the_interpreter_take_the_same_step(limbs):
    chains, rule = np.array([[0.3, 0.9, 0.2], [4, 2, 0.4], [-0.3, 0, 0.3]]), rules.rule_for(5, rules.USUAL_BITS)
    rows = with_limbs(following.rows_of(chains, 1.01 * following.rough_nodes(chains, rule)), limbs)
    size = rules.pairs_of(rule)
    gaps = NEWTON_STEP(size, 0, rule, rows) - NEWTON_STEP.interpreted(size, 0, rule.balls, rows)
    assert 0 < max(abs(sum(map(Fraction, gap))) for gap in gaps.reshape(-1, limbs)) < 2.0 ** (10 - 53 * limbs)


def test_the_cold_reference_points():
    """Those with Δ = −0.7 and −1.2 lie beyond the range. The first is refused, and the second is answered."""
    table = np.genfromtxt(DATA / "cold.csv", delimiter=",", names=True)
    table = table[table["delta"] != -0.7]
    states = hr.Thermal(table["T"], table["delta"], table["field"])
    found = hr.thermodynamics(states)
    # The table's last χ is off by 5e-10 of itself. In so weak a field, m/h has it to 1e-14.
    table["susceptibility"][-1] = hr.precise.expect("z1", state=hr.Thermal(0.03, -1.2, 1e-13), digits=16) / 1e-13
    for name in set(found._fields) - {"energy"}:
        assert_within_promise(getattr(found, name), table[name])
    diagonals = hr.density_matrix(n=4, state=states).diagonal(axis1=1, axis2=2)
    assert_close(diagonals[:, :2].T, [table["uuuu"], table["uuud"]], atol=1e-12, rtol=0)


@pytest.mark.parametrize("field", [0, 0.5, 1])
def test_cold_free_fermions(field, only_compiled):
    state = hr.Thermal(1e-4, 0, field)
    assert_within_promise(hr.thermodynamics(state), free_fermion_thermodynamics(field, 1e-4), share=0.01)
    assert scaled_error(hr.density_matrix(n=3, state=state), free_fermion_matrix(3, field, 1e-4)) <= 1e-12


def test_release_0_3_in_a_shuffled_batch(only_compiled):
    order = np.random.default_rng(0).permutation(np.flatnonzero(np.abs(RELEASE["states"][:, 0] + 0.7) > 0.3))
    found = hr.thermodynamics(thermal(RELEASE["states"][order]))
    assert_within_promise(np.transpose(found), RELEASE["thermodynamics"][order])


@pytest.mark.parametrize("every", [100, pytest.param(1, marks=slow)])
def test_release_0_3_state_by_state(every):
    """Below T = 0.005 that release had an error of its own, of 1e-11."""
    for k in range(0, len(RELEASE["states"]), every):
        state, lam = thermal(RELEASE["states"][k]), 1j * RELEASE["rapidities"][k]
        allowed = 2e-14 if state.T >= 0.005 else 1e-11
        assert_within_promise(hr.thermodynamics(state), RELEASE["thermodynamics"][k])
        assert_close(hr.density_matrix(n=3, state=state, tol=1e-14)[ENTRIES], RELEASE["rho"][k], atol=allowed, rtol=0)
        found = hr.expect(["z1", "z1 z2", "x1 x2", "x1 y2"], lam, state=state, tol=1e-14)
        assert_close(found, RELEASE["with_lam"][k], atol=2 * allowed, rtol=0)


def test_the_state_that_release_0_3_mistook():
    """Its chance of three spins up was less than its own magnetisation allows."""
    state, magnetisation = thermal(RECORDED["states"][MISTAKEN]), RECORDED["thermodynamics"][MISTAKEN, 4]
    rho = hr.density_matrix(n=3, state=state)
    assert RECORDED["rho"][MISTAKEN, 0] < 1 - 3 * (0.5 - magnetisation) < rho[0, 0]
    assert_close(rho.diagonal()[:4].sum() - 0.5, magnetisation, atol=1e-12, rtol=0)


@slow
def test_release_0_3_all_at_once():
    order = np.random.default_rng(1).permutation(len(RELEASE["states"]))
    states = thermal(RELEASE["states"][order])
    assert_within_promise(np.transpose(hr.thermodynamics(states)), RELEASE["thermodynamics"][order])
    assert_close(hr.density_matrix(n=3, state=states)[:, *ENTRIES], RELEASE["rho"][order], atol=1e-12, rtol=0)


@pytest.mark.parametrize("count", [200, pytest.param(5000, marks=slow)])
def test_no_state_of_the_range_is_refused(count, only_compiled):
    """The energy lies above that of the ground state, and the free energy below it."""
    chains = hard_chains(count, -0.4, seed=count + 1)
    found = hr.thermodynamics(thermal(chains))
    ground = hr.thermodynamics(hr.Ground(chains[:, 0], np.where(chains[:, 1] < 1e-4, 0, chains[:, 1]))).energy
    assert (found.free_energy <= ground + 1e-13).all() and (
        ground <= found.energy + 1e-4 * (chains[:, 1] < 1e-4) + 1e-13
    ).all()


def test_a_result_depends_neither_on_threads_nor_on_earlier_calls():
    states = hr.Thermal(np.linspace(0.05, 2, 50)[:, None], 0.7, np.linspace(0, 2, 60))
    first = hr.thermodynamics(states, threads=1)
    hr.thermodynamics(hr.Thermal(0.0501, 0.7, 0.01))
    assert np.array_equal(first, hr.thermodynamics(states, threads=2))


@pytest.mark.parametrize(("first", "second"), [(0.4, -0.3), (1.2, 1.2), (2, -2), (0.1, 3.5)])
def test_a_pair_against_a_dense_transfer_matrix(first, second):
    slices = np.array([4, 6, 8, 10])
    limit = np.linalg.solve(np.vander(1 / slices**2), [trotter_swap(2, first, second, count) for count in slices])[-1]
    assert abs(hr.expect("1/2 + 2 S1.S2", [1j * first, 1j * second], state=hr.Thermal(2)) - limit) < 1e-9


@pytest.mark.parametrize(
    "chain",
    [(1, 0, 0.2), (0.3, 0.7, 0.2), (-0.7, 0.1, 0.2), (3, 2, 0.3)]
    + [pytest.param(chain, marks=slow) for chain in [(-0.95, 0.03, 0.1), (-0.45, 0.5, 0.03), (0.8, 0, 0.03)]],
    ids=str,
)
def test_far_lam_against_the_trotter_chain(chain):
    lam, state = 1j * np.array([[0, 2.5, -3, 0.1], [9, -8, 0, 9.5], [0, 0, 25, 0]]), thermal(chain)
    evaluator = module(4, state._rows.family.name).EVALUATOR
    omega = Forms(trotter_state(Chain(*map(Fraction, chain)), 70), is_rational=chain[:2] == (1, 0)).omega(4)
    expected = evaluator.evaluate(evaluator.points(lam), evaluator.matrix_readout((0, 1, 2, 3)), 1e-14, 1, omega)
    assert scaled_error(hr.density_matrix(lam, state=state, tol=1e-14), expected).max() <= 2e-14


@pytest.mark.parametrize(("delta", "field"), [(0, 0.4), (-0.3, 0.4)])
def test_many_digits(delta, field):
    """Free fermions, or else more digits, are the reference."""
    state = hr.Thermal(0.25, delta, field)
    with mpmath.workdps(90):
        filled = mpmath.quad(
            lambda k: 1 / (1 + mpmath.exp(4 * (mpmath.cos(k) + field))), mpmath.linspace(0, mpmath.pi, 5)
        )
        expected = hr.precise.expect("z1", state=state, digits=85) if delta else 0.5 - filled / mpmath.pi
        assert abs(hr.precise.expect("z1", state=state, digits=70) / expected - 1) < 1e-70


def test_a_gap_hides_any_temperature_below_it():
    for delta, field, lam in (3, 0.5, [0, 1j, 0]), (0.5, -1.6, [0, 1j, 0]), (-2, 0.1, [0] * 3), (-2, 0, [0] * 3):
        cold, ground = hr.Thermal(1e-12, delta, field), hr.Ground(delta, field)
        assert_close(hr.density_matrix(lam, state=cold), hr.density_matrix(lam, state=ground), atol=1e-13, rtol=0)
        assert (delta, field) == (-2, 0) or hr.thermodynamics(cold) == hr.thermodynamics(ground)


@pytest.mark.parametrize(("delta", "field", "gap"), [(3, 0.5, (lower_critical_field(3) - 0.5) / 2), (0.5, 1.6, 0.1)])
def test_nothing_jumps_where_a_gap_begins_to_hide_it(delta, field, gap):
    state = hr.Thermal(gap / np.linspace(42, 54, 13), delta, field)
    assert regimes(state._rows.columns)[[0, -1]].tolist() in (
        [Regime.THERMAL, each] for each in (Regime.PLATEAU, Regime.SATURATED)
    )
    assert np.ptp(hr.thermodynamics(state), axis=1).max() < 1e-14


def test_the_ground_state_of_the_ferromagnet():
    all_up = np.diag(np.eye(8)[0])
    states = hr.Ground([-2, -1, -100, -2], [0.1, -1e-6, 3, 0])
    expected = [all_up, np.flip(all_up), all_up, (all_up + np.flip(all_up)) / 2]
    assert np.array_equal(hr.density_matrix(n=3, state=states), expected)
    found = hr.thermodynamics(states)
    assert_close(found.energy, [-0.55, -0.2500005, -26.5, -0.5], atol=1e-15, rtol=0)
    assert found.magnetisation.tolist() == [0.5, -0.5, 0.5, 0] and found.susceptibility.tolist() == [0, 0, 0, np.inf]
    assert hr.precise.expect(["z1", "z1 z3"], state=hr.Ground(-2)).tolist() == [0, 0.25]
    assert hr.expect("z1", state=hr.Ground(-2, magnetisation=-0.5)) == -0.5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hr.Ground(-1), "can point anywhere"),
        (lambda: hr.Ground(np.nextafter(-1, -2)), "can point anywhere"),
        (lambda: hr.Ground(-2, magnetisation=0.2), "not uniform"),
        (lambda: hr.Ground(-101), "from -100 to 100"),
        (lambda: hr.expect("z1 z2", [0, 1j], state=hr.Ground(-2, 1)), "each λ must be 0"),
        (lambda: hr.thermodynamics(hr.Thermal(1e-11)), "T = 1e-11, no solution could be confirmed"),
        (lambda: hr.entropy(n=2, state=hr.Thermal(0.002, -0.9, 0.1)), "no solution could be confirmed"),
        (lambda: hr.thermodynamics(hr.Thermal(1), threads=0), "threads"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_beyond_the_range_a_confirmed_state_is_answered():
    """At Δ = 1/2 the velocity is 3√3/4, and the specific heat πT/3v. At high T the spins are free."""
    cold, hot = hr.thermodynamics(hr.Thermal(1e-6, 0.5)), hr.thermodynamics(hr.Thermal(1e9, 0.5))
    assert_close(cold.specific_heat, 4e-6 * np.pi / 9 / np.sqrt(3), atol=0, rtol=1e-8)
    assert_close([hot.susceptibility, hot.thermal_entropy], [0.25e-9, np.log(2)], atol=0, rtol=1e-9)


def test_a_few_cold_states_compile_nothing(tmp_path):
    call = (
        "hr.thermodynamics(hr.Thermal([0.01, 0.5], 1, 0.3)).specific_heat[0], hr.thermodynamics(hr.Ground(1, 1)).energy"
    )
    script = f"import heisenrho as hr; print({call})"
    found = python("-c", script, HEISENRHO_CACHE_DIR=tmp_path, HEISENRHO_ALWAYS_COMPILE="").stdout.split()
    assert_close(np.array(found, float), eval(call), atol=1e-13, rtol=0)
    assert list(tmp_path.rglob("*.bin")) == []
