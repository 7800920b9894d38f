"""The components of the homogeneous ground state as balls: from closed forms, or past those from modular arithmetic."""

from flint import arb

from heisenrho._modules.cached import generator_digest, installed_formulas, remembered_files
from heisenrho._modules.closed_forms import component_values
from heisenrho._modules.lookup import basis
from heisenrho._requests.limits import MOST_SITES
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.progress import reporter


def _derive(sites: int, bits: int) -> list[int]:
    from heisenrho.generator.derive.long_chains.values import scaled_components
    from heisenrho.generator.emit.modules import load_circuit, new_recursion_draft
    from heisenrho.generator.emit.render import render

    model, report = installed_formulas().model, reporter()
    report(f"n = {sites}: deriving the gates")
    work = f"generating the recursion for n = {sites}"
    files = remembered_files(f"recursion{sites}", work, lambda: render(new_recursion_draft(model, sites)))
    return scaled_components(model, load_circuit(files), bits, report)


def modular_components(sites: int, bits: int) -> list[arb]:
    """Balls of radius 2^−bits at most. The cache keeps the most accurate run so far, as its bits and its integers."""
    name = f"homogeneous{sites}-{generator_digest()}.bin"
    with cache.one_at_a_time(name):
        stored, *integers = (int(word, 16) for word in (cache.load(name) or b"0").split())
        if stored < bits:
            # A second run would cost as much as the first, and the least eigenvalue, P(n), is above 2^−n².
            stored = bits + sites**2
            integers = _derive(sites, stored)
            cache.save(name, " ".join(f"{integer:x}" for integer in (stored, *integers)).encode())
    is_odd = (basis(sites).quarter_turns % 2).tolist()
    return [arb(0) if odd else arb((integer, -stored), (1, -stored)) for integer, odd in zip(integers, is_odd)]


def homogeneous_components(sites: int, bits: int) -> list[arb]:
    """To about 2^−bits, if flint's working precision is a little higher."""
    return component_values(sites) if sites <= MOST_SITES else modular_components(sites, bits)
