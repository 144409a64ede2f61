"""Seeded random numbers for kernels. The state is an argument, so threads share nothing."""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner, kernel

Rng = NDArray[np.uint64]  # (1,): the state of the generator


def new_rng(seed: int) -> Rng:
    return np.array([seed % 2**64], np.uint64)


@inner
def random_bits(rng: Rng) -> int:
    """31 random bits, by SplitMix64."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(33))  # type: ignore[return-value]


@inner
def random_below(rng: Rng, count: int) -> int:
    return (random_bits(rng) * count) >> 31


@inner
def happens(rng: Rng, probability: float) -> bool:
    return random_bits(rng) < probability * 2**31


@inner
def shuffle(rng: Rng, items: NDArray[np.integer], first: int, end: int) -> None:
    """Shuffle `items[first:end]` in place."""
    for i in range(end - 1, first, -1):
        j = first + random_below(rng, i - first + 1)
        items[i], items[j] = items[j], items[i]


@kernel
def draw_lots(rng: Rng, count: int) -> NDArray[np.int32]:
    """The numbers below `count` in a random order."""
    lots = np.empty(count, np.int32)
    for i in range(count):
        lots[i] = i
    shuffle(rng, lots, 0, count)
    return lots
