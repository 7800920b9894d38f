"""Each row of the table of other conventions in docs/conventions.md, and the table of states in docs/states.md."""

import re
from functools import reduce

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm
from support import ROOT, assert_close, partial_trace

import heisenrho as hr

SPINS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2
J, D, B, T, SITES = 0.7, 0.4, 3.0, 40, 8


def on(operators):
    return reduce(np.kron, [operators.get(site, np.eye(2)) for site in range(SITES)])


def of_bond(bond):
    """A ring's H, from its bond in the order of `np.kron`."""
    first = np.kron(bond, np.eye(2 ** (SITES - 2))).reshape([2] * 2 * SITES)
    turns = (np.roll(np.arange(SITES), shift) for shift in range(SITES))
    return sum(first.transpose(*order, *order + SITES) for order in turns).reshape(2**SITES, -1)


def chain(coupling, zeeman, size=1):
    x, y, z = size * SPINS
    return of_bond(coupling * (np.kron(x, x) + np.kron(y, y) + D * np.kron(z, z)) + zeeman * np.kron(z, np.eye(2)))


def tenpy(name, **parameters):
    from tenpy.models import spins, xxz_chain

    model = getattr(spins, name, None) or getattr(xxz_chain, name)
    model = model({"L": 2, "bc_MPS": "infinite", **parameters})
    order = [model.lat.mps_sites()[0].state_labels[label] for label in ("up", "down")]
    bond = model.H_bond[0].transpose(["p0", "p1", "p0*", "p1*"]).to_ndarray()
    return of_bond(bond[np.ix_(*[order] * 4)].reshape(4, 4))


# In the order of the table's rows.
HAMILTONIANS = [
    lambda: chain(J, -B),
    lambda: chain(-J, -B),
    lambda: chain(J, B),
    lambda: chain(J, -B, size=2),
    lambda: chain(-J, -B, size=2),
    lambda: tenpy("XXZChain", Jxx=J, Jz=J * D, hz=B),
    lambda: tenpy("SpinChain", Jx=J, Jy=J, Jz=J * D, hz=B),
    lambda: chain(J, B, size=2),
    lambda: chain(J, B),
]


def table(page, first_heading):
    text = (ROOT / "docs" / page).read_text("utf-8").partition(f"| {first_heading} |")[2].partition("\n\n")[0]
    heading, _, *rows = ([cell.strip() for cell in line.strip("| ").split(" | ")] for line in text.splitlines())
    return heading, rows


@pytest.mark.parametrize("row", range(len(HAMILTONIANS)))
def test_another_convention(row):
    rows = table("conventions.md", "Your H")[1]
    assert len(rows) == len(HAMILTONIANS)
    _, *formulas, turn = rows[row]
    temperature, delta, field = (eval(cell.strip("`"), {"J": J, "D": D, "B": B, "T": T}) for cell in formulas)
    gibbs = expm(-HAMILTONIANS[row]() / T)
    marshall = np.kron(np.eye(2), np.diag([1, -1 if turn == "yes" else 1]))
    ours = marshall @ hr.density_matrix(n=2, state=hr.Thermal(temperature, delta, field)) @ marshall
    assert_close(ours, partial_trace(gibbs / gibbs.trace(), [1, 2]), atol=1e-8, rtol=0)


def test_the_refusal_of_a_ferromagnet_says_how_to_change_the_sign():
    with pytest.raises(ValueError, match="delta = −D"):
        hr.Ring(6, delta=-2)


CALLS = {
    "by_spin": lambda state: hr.spectrum(n=2, by_spin=True, state=state),
    "hr.precise": lambda state: hr.precise.expect("z1 z2", state=state),
    "hr.exact": lambda state: hr.exact.expect("z1 z2", state=state),
    "hr.compile": lambda state: hr.compile({"zz": "z1 z2"}, state=state),
    "hr.thermodynamics": hr.thermodynamics,
}


@pytest.mark.parametrize("row", table("states.md", "For example")[1], ids=lambda row: row[0])
def test_what_each_state_takes(row):
    state = eval(f"hr.{row[0].strip('`')}", {"hr": hr, "omega": lambda a, b: mpmath.mpf(-1)})
    cells = dict(zip((cell.strip("`") for cell in table("states.md", "For example")[0]), row[1:]))
    assert set(CALLS) < set(cells)
    for name, call in CALLS.items():
        if cells[name] == "yes":
            assert call(state) is not None
        else:
            with pytest.raises(ValueError, match=re.escape(name.removeprefix("hr."))):
                call(state)
    state._rows.check_sites(most := int(cells["Sites"]))
    with pytest.raises(ValueError, match=f"1 to {most} sites"):
        hr.entropy(n=most + 1, state=state)
