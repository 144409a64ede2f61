"""The web node's parameters."""

import ipaddress
import re
from dataclasses import dataclass

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.settings import setting

DEFAULT_PORT = 8080


@dataclass(frozen=True)
class WebSettings:
    address: str = setting(
        "127.0.0.1",
        "The IP address to listen on; any other needs a token, and 0.0.0.0 is every one",
    )
    port: int = setting(DEFAULT_PORT, "The TCP port; 0 takes a free one", low=0, high=65535)
    # The token itself is no parameter: every node on the network can read those.
    token_file: str = setting("", "A file with the tokens that clients must give; empty for none")
    host_names: tuple[str, ...] = setting(
        (), "Names by which the page is reached, as by a proxy", example=("fleet.example.org",)
    )
    read_only: bool = setting(False, "Refuse every command")
    planner_timeout: float = setting(
        2.0, "Seconds without a report after which the planner counts as gone", low=1.0, high=600.0
    )

    def __post_init__(self) -> None:
        for name in self.host_names:
            if not re.fullmatch(r"[A-Za-z0-9_.-]+", name):
                raise InputError(f"host_names holds {name!r}: give a name with no scheme or port")
        if (self.host_names or not self.ip.is_loopback) and not self.token_file:
            exposed = "with host_names" if self.ip.is_loopback else f"on {self.address}"
            raise InputError(
                f"{exposed}, other machines could move the robots, so token_file is needed: make "
                "one with `(umask 077; openssl rand -hex 24 > FILE)`"
            )

    @property
    def ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
        text = "127.0.0.1" if self.address == "localhost" else self.address
        try:
            return ipaddress.ip_address(text)
        except ValueError:
            raise InputError(
                f"address must be an IP address, such as 127.0.0.1 or 0.0.0.0, not {text!r}"
            ) from None
