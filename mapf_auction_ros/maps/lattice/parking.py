"""Where a robot can stand without being in the way."""

from collections import deque
from collections.abc import Collection, Iterator
from itertools import islice

from mapf_auction_ros.planning.graph import Graph, Neighbours

NEIGHBOURHOOD = 40  # vertices within which a way round counts as near


def outward(edges: Neighbours, source: int, barred: Collection[int] = ()) -> Iterator[int]:
    """Vertices by distance from `source`, never through `barred`."""
    seen, frontier = {source, -1}, deque([source])
    while frontier:
        vertex = frontier.popleft()
        yield vertex
        for other in edges[vertex].tolist():
            if other not in seen and other not in barred:
                seen.add(other)
                frontier.append(other)


def is_easily_passed(graph: Graph, vertex: int) -> bool:
    """Whether others have a short way round a robot here: not so in an aisle or at its mouth."""
    beside = [other for other in graph.neighbours[vertex].tolist() if other >= 0]
    return not beside or set(beside) <= set(
        islice(outward(graph.neighbours, beside[0], [vertex]), NEIGHBOURHOOD)
    )


def resting_place(
    graph: Graph, near: int, taken: Collection[int], movers: Collection[int]
) -> int | None:
    """The nearest vertex that is not taken, if possible on this side of the robots at `movers`."""
    for barred in (movers, ()):
        for vertex in outward(graph.onward, near, barred):
            if vertex not in taken:
                return vertex
    return None
