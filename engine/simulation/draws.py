"""Random draws, which no scenario affects: baseline and stress share them, so their difference is never noise.

Each block of paths has its own seeded stream, so results depend neither on the threads nor on the cache.
"""

import math

import numpy as np

from engine.runtime.arrays import Floats
from engine.runtime.memory import MEMORY, Shelf, remembered
from engine.scenarios.stressed import StressedModel
from engine.simulation.normals import fill_with_normals

BLOCK = 256
LARGEST_KEPT = 320_000_000
"""Bytes. A job that needs more draws makes them as it goes."""
SPECIFIC_DOF = 5

_kept = Shelf(size=lambda normals: normals.nbytes)


class Draws:
    """Standard normals of shape (blocks, days, assets + 1, BLOCK). The last row is the score of the chi-square.

    With `rows`, `take` gives those rows in that order, so that several series can share one.
    """

    def __init__(self, seed: int, paths: int, days: int, assets: int, rows: list[int] | None = None) -> None:
        self._rows = rows
        self.blocks = math.ceil(paths / BLOCK)
        self.block_size = days * (assets + 1) * BLOCK
        self._seed = seed
        self._shape = (days, assets + 1, BLOCK)
        self._key = (seed, self.blocks, days, assets)
        self._normals: Floats | None = _kept.get(self._key)
        self._filled = self._normals is not None
        if not self._filled and 4 * self.blocks * self.block_size <= min(LARGEST_KEPT, MEMORY.budget):
            self._normals = np.empty((self.blocks, *self._shape), np.float32)

    def take(self, blocks: range) -> Floats:
        """Return these blocks' draws. Threads may take different blocks at once."""
        if self._normals is None:
            normals: Floats = np.empty((len(blocks), *self._shape), np.float32)
        else:
            normals = self._normals[blocks.start : blocks.stop]
        if not self._filled:
            for block, out in zip(blocks, normals, strict=True):
                fill_with_normals(np.random.SeedSequence(self._seed, spawn_key=(block,)), out)
        return normals if self._rows is None else normals.take(self._rows, axis=2)

    def keep(self) -> None:
        """Cache the draws, once every block has been taken."""
        if self._normals is not None:
            _kept[self._key] = self._normals


def draws_for(model: StressedModel, seed: int, paths: int, days: int) -> Draws:
    """Return a row of draws for each of the model's series. Twins share theirs.

    Those that are twins only under the scenario leave a row unused, so that all other series keep the baseline's draws.
    """
    if not model.twins:
        return Draws(seed, paths, days, len(model.assets))
    always = model.twins.shared_with(model.usual_twins)
    count = len(always.distinct)
    return Draws(seed, paths, days, count, [*always.places[list(model.twins.firsts)].tolist(), count])


@remembered(size=lambda draws: draws.nbytes)
def specific_draws(seed: int, paths: int, slots: int) -> Floats:
    """Draw (slots, 2, paths) with a variance of 1. Those for the horizon are Student t's after the first slot."""
    draws: Floats = np.empty((slots, 2, paths), np.float32)
    for slot, out in enumerate(draws):
        stream = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(slot, 1)))
        stream.standard_normal(dtype=np.float32, out=out)
        if slot:
            out[0] *= np.sqrt((SPECIFIC_DOF - 2) / stream.chisquare(SPECIFIC_DOF, paths))
    return draws
