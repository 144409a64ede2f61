"""The rescue, the proofs of impossibility and the exact search, against plain exhaustive search."""

import heapq
import itertools

import numpy as np
import pytest
from paper_reference import drawn_graph, random_graph, random_tasks

from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solver import solve_graph


def has_loop(before, after, longest):
    moves = {a: b for a, b in zip(before, after) if a != b and b is not None}
    for origin, vertex in moves.items():
        for _ in range(longest - 1):
            vertex = moves.get(vertex)
            if vertex == origin:
                return True
    return False


def optimum(graph, starts, goals, options):
    """Dijkstra over all robots' positions; None stands for a robot that has finished."""
    around = [[v, *(u for u in row if u >= 0)] for v, row in enumerate(graph.neighbours.tolist())]
    queue, seen, tie = [(0, 0, tuple(starts))], set(), itertools.count(1)
    while queue:
        cost, _, state = heapq.heappop(queue)
        if state in seen:
            continue
        seen.add(state)
        if set(state) == {None}:
            return cost
        choices = [
            [None] if v is None else around[v] + [None] * (v == g) for v, g in zip(state, goals)
        ]
        for after in itertools.product(*choices):
            active = [v for v in after if v is not None]
            parked = [g for v, g in zip(after, goals) if v is None and options.at_goal == "stay"]
            if len({*active, *parked}) < len(active) + len(parked) or after in seen:
                continue
            if not has_loop(state, after, 2 if options.rotations else len(state)):
                price = len(active) if options.objective == "flowtime" else bool(active)
                heapq.heappush(queue, (cost + price, next(tie), after))
    return None


@pytest.mark.parametrize("seed", range(120))
def test_tiny_puzzles_are_solved_optimally_or_proven_impossible(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 3, 3 + seed % 2, 0.2, 0.15)
    starts, goals = random_tasks(rng, graph, 3 if seed % 2 else 4)
    options = Options(
        time_limit=np.inf,
        attempts=20_000,
        rotations=seed % 3 > 0,
        objective="makespan" if seed % 5 == 0 else "flowtime",
        at_goal="leave" if seed % 7 == 0 else "stay",
    )
    solution = solve_graph(graph, starts, goals, options)
    best = optimum(graph, starts.tolist(), goals.tolist(), options)
    if best is None:
        assert solution.outcome == "impossible"
    else:
        assert (getattr(solution, options.objective), solution.optimal) == (best, True)


def test_a_junction_swap_needs_the_rescue():
    graph = drawn_graph(".....", "##.##")
    assert solve_graph(graph, [0, 4], [4, 0], Options(plain=True)).outcome == "stuck"
    solution = solve_graph(graph, [0, 4], [4, 0], Options(time_limit=np.inf))
    assert (solution.stage, solution.flowtime) == ("rescue", 11)


@pytest.mark.parametrize("seed", range(30))
def test_ten_robots_reorder_in_a_dead_end_off_a_hall_with_little_work(seed):
    free = np.ones((30, 44), bool)
    free[:, 30:] = np.arange(30)[:, None] == 15
    lane, rng = 15 * 44 + np.arange(29, 44), np.random.default_rng(seed)
    starts, goals = rng.permutation(lane)[:10], rng.permutation(lane)[:10]
    options = Options(timeout=50, time_limit=0, rotations=False, seed=seed)
    assert solve_graph(Graph(free), starts, goals, options, clock=itertools.count().__next__).solved


def test_a_busy_hall_does_not_hide_a_sealed_room_with_no_solution():
    graph = drawn_graph("...#" + "." * 12, "#.##" + "." * 12, *["####" + "." * 12] * 10)
    starts, goals = random_tasks(np.random.default_rng(0), graph, 40)
    solution = solve_graph(graph, [0, 1, 2, *starts], [2, 1, 0, *goals], Options())
    assert solution.outcome == "impossible"
    assert solution.robot < 3


def test_a_long_ring_keeps_its_order():
    graph = drawn_graph("." * 40, "." + "#" * 38 + ".", "." * 40)
    starts = np.arange(20)
    assert solve_graph(graph, starts, np.roll(starts, 3), Options(time_limit=0)).solved
    assert "no junction" in solve_graph(graph, starts, starts[::-1], Options()).reason


def test_a_dead_end_deeper_than_the_empty_cells_keeps_its_last_robots():
    graph = drawn_graph("..." + "#" * 20, "." * 23, "..." + "#" * 20)
    starts = np.arange(26, 46)
    assert "too full" in solve_graph(graph, starts, starts[::-1], Options()).reason
