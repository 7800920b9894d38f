"""How many sites each kind of call reaches. Each site more costs about six times as much."""

MOST_SITES = 8  # the modules in generated/: compiled calls, closed forms, and `precise` at any λ
MOST_HOMOGENEOUS_SITES = 12  # `precise`, in the homogeneous ground state
# The entries of twelve sites would take several gigabytes, as Python objects.
MOST_MATRIX_SITES = 10


def check_available(sites: int, most: int = MOST_SITES, *, has_closed_forms: bool = False, way: str = "") -> None:
    """For a state with closed forms there is a way further. Others may have a `way` of their own."""
    if sites > most:
        hint = f"; hr.precise reaches {MOST_HOMOGENEOUS_SITES} in the homogeneous ground state, as does --digits"
        has_way = has_closed_forms and sites <= MOST_HOMOGENEOUS_SITES
        raise ValueError(f"n = {sites} is not available: this call handles 1 to {most} sites" + hint * has_way + way)


def check_matrix_size(sites: int) -> None:
    if sites > MOST_MATRIX_SITES:
        raise ValueError(
            f"this call needs the entries of ρ, which are available up to {MOST_MATRIX_SITES} sites, not {sites}"
        )
