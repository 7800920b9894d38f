"""References from balls that take too long to make in every run. make_references.py writes them to data/balls/.

Of each ρ, a file keeps the largest entry and a seeded few of the others.
"""

import json
from typing import NamedTuple

import numpy as np
from own_formulas import CASES
from support import DATA

import heisenrho as hr
from heisenrho.runtime.tiers.taken import Tier
from oracles.by_balls import without_balls

FOLDER = DATA / "balls"


def state_from(description):
    """It is the name of a class, and then its arguments."""
    name, keywords = description
    return hr.Custom(CASES[keywords["case"]].omega) if name == "Custom" else getattr(hr, name)(**keywords)


class Batch(NamedTuple):
    """Points with one state and one number of sites."""

    description: list
    lam: np.ndarray
    entries: np.ndarray  # for each point, numbers of entries in the flattened ρ
    values: np.ndarray

    def errors(self, rho):
        """As `scaled_error` gives them."""
        found = np.take_along_axis(rho.reshape(len(rho), -1), self.entries, axis=1)
        errors = np.abs(found - self.values).max(axis=1) / np.maximum(1, np.abs(self.values).max(axis=1))
        return np.nan_to_num(errors, nan=np.inf)


def write(name, batches):
    FOLDER.mkdir(exist_ok=True)
    np.savez_compressed(
        FOLDER / f"{name}.npz",
        batches=json.dumps([(batch.description, batch.lam.shape) for batch in batches]),
        lam=np.concatenate([batch.lam.ravel() for batch in batches]),
        entries=np.concatenate([batch.entries for batch in batches]).astype(np.uint16),
        values=np.concatenate([batch.values for batch in batches]),
    )


def stored(name):
    with np.load(FOLDER / f"{name}.npz") as file:
        descriptions, shapes = zip(*json.loads(str(file["batches"])))
        lam = np.split(file["lam"], np.cumsum(np.prod(shapes, axis=1)))
        entries, values = (np.split(file[key], np.cumsum(shapes, axis=0)[:, 0]) for key in ("entries", "values"))
    return list(map(Batch, descriptions, map(np.reshape, lam, shapes), entries, values))


def check_stored(name, tolerances, *, least_compiled, at_once=128):
    """The compiled tiers keep the promise at every point that they take, and take this share at each tolerance.

    Returns the tiers that took part.
    """
    tiers = {tol: [] for tol in tolerances}
    for batch in stored(name):
        state, pieces = state_from(batch.description), np.split(batch.lam, range(at_once, len(batch.lam), at_once))
        for tol in tolerances:
            rho, taken_by = map(np.concatenate, zip(*(without_balls(piece, state, tol) for piece in pieces)))
            errors = np.where(taken_by == Tier.BALLS, 0, batch.errors(rho))
            assert errors.max() <= tol, (tol, state, batch.lam[errors.argmax()].tolist())
            tiers[tol] += taken_by.tolist()
    shares = {tol: float(np.mean(np.array(taken_by) != Tier.BALLS)) for tol, taken_by in tiers.items()}
    assert min(shares.values()) >= least_compiled, f"compiled code took only these shares of the points: {shares}"
    return {Tier(tier) for taken_by in tiers.values() for tier in taken_by}
