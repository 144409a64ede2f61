"""A binary heap of whole numbers, least priority first, in arrays that the caller sizes."""

from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices
from mapf_auction_ros.kernels.jit import inner


class Heap(NamedTuple):
    priority: Floats
    item: Indices
    size: Indices  # (1,)


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@inner
def push(heap: Heap, priority: float, item: int) -> None:
    place = heap.size[0]
    heap.size[0] += 1
    while place > 0:
        parent = (place - 1) >> 1
        if heap.priority[parent] <= priority:
            break
        heap.priority[place], heap.item[place] = heap.priority[parent], heap.item[parent]
        place = parent
    heap.priority[place], heap.item[place] = priority, item


@inner
def pop(heap: Heap) -> tuple[float, int]:
    least = heap.priority[0], heap.item[0]
    size = heap.size[0] = heap.size[0] - 1
    priority, place = heap.priority[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += heap.priority[child + 1] < heap.priority[child]
        if heap.priority[child] >= priority:
            break
        heap.priority[place], heap.item[place] = heap.priority[child], heap.item[child]
        place = child
    heap.priority[place], heap.item[place] = priority, heap.item[size]
    return least
