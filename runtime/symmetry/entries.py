"""The entries of a reduced density matrix, from the components of one point, in any ring."""

import numpy as np

from heisenrho._requests.sites import Sites, Window, basis

# The entries of twelve sites would take several gigabytes, as Python objects.
MOST_MATRIX_SITES = 10


def check_matrix_size(kept: Sites) -> None:
    if len(kept) > MOST_MATRIX_SITES:
        raise ValueError(
            f"this call needs the entries of ρ, which are available up to {MOST_MATRIX_SITES} sites, not {len(kept)}"
        )


def matrix_entries(window: Window, components: np.ndarray, kept: Sites) -> tuple[np.ndarray, np.ndarray]:
    """The ascending flat places and the values of the entries that conserve S_z, for the sites `kept` in order."""
    *indices, values = basis(len(kept)).matrix_entries(basis(window.sites).traced(components, window.places(kept)))
    places = np.zeros(len(values), int)
    for index in indices:
        for site in kept:
            places = 2 * places + (index >> sum(other > site for other in kept) & 1)
    order = np.argsort(places)
    return places[order], values[order]
