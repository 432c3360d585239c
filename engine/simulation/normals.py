"""The float32 normals of NumPy's generator, number for number, in a third of its time.

Both are Marsaglia and Tsang's ziggurat (2000) on the same random bits. NumPy calls a function for each word of bits and
branches on each sign, which made drawing cost several times as much as the simulation itself.
"""

import math

import numpy as np

from engine.runtime.arrays import Floats
from engine.runtime.compute import compiled

_LAYERS = 256
_TAIL = 3.6541528853610088
"""Where the lowest layer's tail begins."""
_SPARE = 1.05
"""Words for each normal. On average 1.02 are needed."""


def _layers() -> tuple[Floats, Floats, np.ndarray]:
    """Return layers of equal area: their widths for 23 bits, their edges' density, and the bits surely under it."""
    density = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * density + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = np.zeros(_LAYERS)
    edges[-1] = _TAIL
    for layer in range(_LAYERS - 2, 0, -1):
        above = edges[layer + 1]
        edges[layer] = math.sqrt(-2 * math.log(area / above + math.exp(-(above**2) / 2)))
    widths = np.r_[area / density, edges[1:]]
    inside = np.round(np.r_[_TAIL, edges[:-1]] / widths * 2**23).astype(np.int64)
    return (widths / 2**23).astype(np.float32), np.exp(-(edges**2) / 2).astype(np.float32), inside


_WIDTHS, _HEIGHTS, _INSIDE = _layers()
_SIGNED_WIDTHS = np.r_[_WIDTHS, -_WIDTHS]


def fill_with_normals(seed: np.random.SeedSequence, out: Floats) -> None:
    """Fill a contiguous float32 array as `Generator(SFC64(seed)).standard_normal` would."""
    bits = _random_bits(np.random.SFC64(seed).state["state"]["state"], int(_SPARE * out.size / 2))
    if not _ziggurat(bits.view(np.uint32), out.reshape(-1)):
        np.random.Generator(np.random.SFC64(seed)).standard_normal(dtype=np.float32, out=out)


@compiled
def _random_bits(state: np.ndarray, count: int) -> np.ndarray:
    """Run Doty-Humphrey's SFC64 from this `state`."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    bits = np.empty(count, np.uint64)
    for place in range(count):
        bits[place] = word = a + b + counter
        a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
        c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
        counter += np.uint64(1)
    return bits


def _fill(words: np.ndarray, out: Floats) -> bool:
    """Fill `out` with normals, and tell whether the `words` were enough."""
    done, used, unit, tail = 0, 0, np.float32(2.0**-24), np.float32(_TAIL)
    while done < len(out) and used + 1 < len(words):
        word = np.int64(words[np.uint64(used)])
        layer, size = word & 255, word >> 9
        x = np.float32(size) * _SIGNED_WIDTHS[word & 511]
        used += 1
        if size < _INSIDE[layer]:
            taken = True
        elif layer:
            height = (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) * (np.float32(words[used] >> 8) * unit) + _HEIGHTS[layer]
            taken, used = bool(height < math.exp(-0.5 * x * x)), used + 1
        else:
            taken = False
            while not taken and used + 1 < len(words):
                beyond = -np.float32(1 / _TAIL) * np.log1p(-np.float32(words[used] >> 8) * unit)
                depth = -np.log1p(-np.float32(words[used + 1] >> 8) * unit)
                taken, used = depth + depth > beyond * beyond, used + 2
                x = -(tail + beyond) if size & 256 else tail + beyond
        if taken:
            out[np.uint64(done)] = x
            done += 1
    return done == len(out)


_ziggurat = compiled(_fill, fastmath=False)  # a fused multiply-add would round unlike NumPy
