import numpy as np
import pytest
from paper_reference import TimeExtendedGraph, drawn_graph, random_graph, random_tasks

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solver import solve_graph


def crowded_auction(seed, auctioneer, **rules):
    """A crowded instance that the plain auction solves, and the fresh bids of each round."""
    rng = np.random.default_rng(seed)
    while True:
        graph = random_graph(rng, 5, 10, 0.05, links=seed % 2 * 2)
        starts, goals = random_tasks(rng, graph, 16)
        options = Options(auctioneer=auctioneer, plain=True, seed=seed, **rules)
        solution = solve_graph(graph, starts, goals, options)
        if solution.solved:
            break
    reference = TimeExtendedGraph(graph, options.at_goal == "stay", options.rotations)
    tasks, rounds = dict(enumerate(zip(starts.tolist(), goals.tolist()))), []
    for winner, _ in solution.awards:
        rounds.append({robot: reference.label_setting(*task) for robot, task in tasks.items()})
        reference.reserve(solution.paths[winner].tolist())
        del tasks[winner]
    return solution, rounds


@pytest.mark.parametrize("rules", [{}, {"rotations": False}, {"at_goal": "leave"}], ids=str)
@pytest.mark.parametrize("seed", range(10))
def test_every_bid_of_every_round_equals_bidding_afresh(seed, rules):
    seen = []

    def auctioneer(bids):
        seen.append(dict(bids))
        return sorted(bids)[len(bids) // 2]

    _, rounds = crowded_auction(seed, auctioneer, **rules)
    assert seen[-len(rounds) :] == rounds


@pytest.mark.parametrize(("auctioneer", "pick"), [("min_bid", min), ("max_bid", max)])
@pytest.mark.parametrize("seed", range(10))
def test_winners_are_those_of_bidding_afresh(seed, auctioneer, pick):
    solution, rounds = crowded_auction(seed, auctioneer, rotations=seed < 5)
    for (winner, bid), bids in zip(solution.awards, rounds, strict=True):
        assert bid == bids[winner] == pick(bids.values()) == len(solution.paths[winner]) - 1


def test_the_random_auctioneer_follows_the_seed_and_not_the_bids():
    graph, starts = Graph(np.ones((4, 6))), np.arange(4) * 6

    def first_winner(seed):
        options = Options(auctioneer="random", seed=seed)
        return solve_graph(graph, starts, starts + np.arange(4), options).awards[0][0]

    winners = [first_winner(seed) for seed in range(40)]
    assert set(winners) == {0, 1, 2, 3}
    assert winners == [first_winner(seed) for seed in range(40)]


@pytest.mark.parametrize("answer", [7, None, "0", 0.0])
def test_an_auctioneer_must_name_a_bidder(answer):
    with pytest.raises(InputError, match="not one of the bidders"):
        solve_graph(drawn_graph("..."), [0], [2], Options(auctioneer=lambda bids: answer))


def test_a_robot_shut_out_by_a_winner_is_promoted():
    graph, starts, goals = drawn_graph(".....", "#.###"), [6, 0], [2, 4]
    plain = solve_graph(graph, starts, goals, Options(plain=True))
    assert (plain.outcome, plain.robot, plain.paths) == ("stuck", 1, [])
    solution = solve_graph(graph, starts, goals, Options(time_limit=0))
    assert (solution.stage, solution.awards) == ("promotion", [(1, 4), (0, 3)])


@pytest.mark.parametrize("seed", range(10))
def test_ties_are_broken_away_from_other_goals_and_waiting_starts(seed):
    options = Options(auctioneer="max_bid", plain=True, seed=seed)
    solution = solve_graph(Graph(np.ones((3, 3))), [0, 2], [8, 2], options)
    assert solution.flowtime == 4


def test_the_horizon_bounds_arrivals():
    graph = drawn_graph("#.#", "...", "#.#")
    outcomes = [solve_graph(graph, [1, 3], [7, 5], Options(horizon=h)).outcome for h in (1, 2, 3)]
    assert outcomes == ["impossible", "stuck", "solved"]
