"""Compare each patch with the tiers at points of the batch, in case its errors were misjudged."""

import numpy as np

from heisenrho.runtime.evaluation.interpolation.flat import Flat
from heisenrho.runtime.evaluation.interpolation.patches import Patch, Patches, Split, Tree, leaves
from heisenrho.runtime.evaluation.interpolation.sampling import Sampler
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import as_parts


def _witnesses(patch: Patch, coordinates: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Of the points that the patch would take: any one, the outermost, and the farthest from the flat."""
    is_inside = ((patch.box[:, 0] <= coordinates) & (coordinates < patch.box[:, 1])).all(axis=1)
    errors = np.einsum("ps,s->p", distances, patch.slopes)
    taken = np.flatnonzero(is_inside & (errors <= patch.slack))
    if not len(taken):
        return taken
    along = coordinates[taken].sum(axis=1)
    return taken[sorted({len(taken) // 2, along.argmin(), along.argmax(), errors[taken].argmax()})]


def _keeping(tree: Tree, patches: list[Patch]) -> Tree:
    if isinstance(tree, Split):
        return tree._replace(below=_keeping(tree.below, patches), above=_keeping(tree.above, patches))
    return tree if any(tree is patch for patch in patches) else None


def spot_checked(tree: Tree, flat: Flat, sampler: Sampler, lam: np.ndarray, sample_tol: float) -> Patches | None:
    """The patches that agree with the tiers at some of these λ. One that serves none of them is not trusted."""
    if not (fitted := leaves(tree)):
        return None
    vectors = flat.vectors(lam)
    coordinates, distances = flat.coordinates(vectors), flat.distances(vectors)
    groups = [_witnesses(patch, coordinates, distances) for patch in fitted]
    if not len(witnesses := lam[np.concatenate(groups)]):
        return None

    patches, found, status = Patches(flat, tree), sampler.empty(len(witnesses)), np.empty(len(witnesses), np.uint8)
    patches.interpolate(witnesses, as_parts(found), status)
    is_served = status == ACCURATE
    owners = np.repeat(np.arange(len(fitted)), [len(group) for group in groups])[is_served]
    expected = sampler.values(witnesses[is_served], sample_tol)
    errors = sampler.largest_entry(found[is_served].view(float) - expected)

    passed = [patch for k, patch in enumerate(fitted) if k in owners and errors[owners == k].max() <= patch.allowed]
    if len(passed) == len(fitted):
        return patches
    return Patches(flat, _keeping(tree, passed)) if passed else None
