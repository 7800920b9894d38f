"""The spin operators, and the paper's named operators. Sites count from 1, and S = σ/2."""

from math import prod

from heisenrho.operators.algebra import MOST_FILLED_SITES, Operator, check_site, pauli

ONE = Operator({(0, 0): (1, 0)})
Vector = tuple[Operator, Operator, Operator]


def x(site: int) -> Operator:
    """S^x."""
    return pauli(site, 1, 0) / 2


def y(site: int) -> Operator:
    """S^y."""
    return 0.5j * pauli(site, 1, 1)


def z(site: int) -> Operator:
    """S^z."""
    return pauli(site, 0, 1) / 2


def p(site: int) -> Operator:
    """S⁺ = S^x + i S^y."""
    return x(site) + 1j * y(site)


def m(site: int) -> Operator:
    """S⁻ = S^x − i S^y."""
    return x(site) - 1j * y(site)


def u(site: int) -> Operator:
    """The projector on up, 1/2 + S^z."""
    return 0.5 + z(site)


def d(site: int) -> Operator:
    """The projector on down, 1/2 − S^z."""
    return 0.5 - z(site)


def sigmax(site: int) -> Operator:
    """The Pauli matrix σ^x = 2 S^x."""
    return 2 * x(site)


def sigmay(site: int) -> Operator:
    """σ^y."""
    return 2 * y(site)


def sigmaz(site: int) -> Operator:
    """σ^z."""
    return 2 * z(site)


def _spin(site: int) -> Vector:
    return x(site), y(site), z(site)


def _dot(a: Vector, b: Vector) -> Operator:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(i: int, j: int) -> Vector:
    a, b = _spin(i), _spin(j)
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def dot(i: int, j: int) -> Operator:
    """S_i·S_j."""
    return _dot(_spin(i), _spin(j))


def emptiness(n: int) -> Operator:
    """P(n): the projector on sites 1 to n all up."""
    return prod(map(u, range(1, check_site(n, "n", MOST_FILLED_SITES) + 1)), start=ONE)


def neel(n: int) -> Operator:
    """AP(n): the projector on the two alternating strings of n sites."""
    sites = range(1, check_site(n, "n", MOST_FILLED_SITES) + 1)
    first, second = (prod(((u, d)[(site + shift) % 2](site) for site in sites), start=ONE) for shift in (0, 1))
    return first + second


def dimer(n: int) -> Operator:
    """D_n = (S_1·S_2)(S_n·S_{n+1}), with nothing subtracted."""
    return dot(1, 2) * dot(check_site(n, "n"), n + 1)


def vector_chirality(j: int) -> Operator:
    """(S_1 × S_2)·(S_j × S_{j+1})."""
    return _dot(_cross(1, 2), _cross(check_site(j, "j"), j + 1))


def scalar_chirality() -> Operator:
    """[(S_1 × S_2)·S_3] times [(S_4 × S_5)·S_6]."""
    return _dot(_cross(1, 2), _spin(3)) * _dot(_cross(4, 5), _spin(6))


def green(n: int) -> Operator:
    """The fermions' c_1† c_n, in the paper's form 2^(n−2) S_1⁺ S_2^z ⋯ S_{n−1}^z S_n⁻."""
    return prod((2 * z(site) for site in range(2, check_site(n, "n", MOST_FILLED_SITES))), start=p(1)) * m(n)
