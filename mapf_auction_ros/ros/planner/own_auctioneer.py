"""Load a user's auctioneer. A name that is set later would let any node on the network run code."""

from collections.abc import Sequence

from rclpy.node import Node
from rclpy.parameter import Parameter

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS, imported
from mapf_auction_ros.ros.parameters.declaring import guard_changes


def load_own_auctioneer(node: Node, name: str) -> None:
    if name not in AUCTIONEERS:
        imported(name)

    def check(changes: Sequence[Parameter]) -> None:
        if any(c.name == "auctioneer" and c.value not in (name, *AUCTIONEERS) for c in changes):
            raise InputError(
                f"auctioneer must be one of {', '.join(AUCTIONEERS)}; one of your own can be "
                "named only at the start"
            )

    guard_changes(node, check)
