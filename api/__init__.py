"""The exact reduced density matrix ρ of the spin-1/2 Heisenberg and XXZ chains, at any field and temperature.

Each site may have an inhomogeneity λ. It is i times a real rapidity, and 0 in the plain chain.

Examples:
    >>> import heisenrho as hr
    >>> print(f"{hr.expect('z1 z3'):.6f}")
    0.060680
    >>> hr.density_matrix([0, 0.5j, 0]).shape  # an impurity on site 2
    (8, 8)
    >>> print(f"{hr.entropy(n=4, state=hr.Ring(8)):.4f}")
    1.5165

Where to look:

- ρ and operators: `density_matrix`, `element`, `expect`, `generating_function`, `omega`, `ops`.
- Entanglement: `entropy`, `spectrum`, `mutual_information`, `negativity`, `concurrence`, `discord`,
  `entanglement_of_formation`.
- The plain chain's numbers: `thermodynamics`, `magnetocaloric`, `low_energy`, `critical_fields`.
- The same in kelvin and tesla: `Compound`.
- States, for `state=`: `Ground`, `Ring`, `Thermal`, `Custom`.
- Many points: `sweep`, `plot`, `export`, `as_table`.
- Formulas and more digits: `exact`, `taylor_coefficients`, `precise`.
- Your own code and formulas: `compile`, `generate`, `load`.
"""

import lazy_loader

from heisenrho._support.version import VERSION as __version__  # noqa: F401

# The public names are in __init__.pyi. Each is imported on first use, so that `import heisenrho` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("generated")
