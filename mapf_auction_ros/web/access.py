"""Who may ask: no other site's page, and nobody without a token."""

import hashlib
import ipaddress
import re
import socket

from aiohttp import HttpVersion11, web

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web.settings import WebSettings
from mapf_auction_ros.web.tokens import LOCAL, Role, User, read_tokens

# A browser cannot give a WebSocket a header, and an address ends up in logs. So it offers the
# token as a subprotocol: this, and then the token in hexadecimal.
TOKEN_PROTOCOL = "token."
PROXY_HEADER = re.compile(
    r"(?i)via|forwarded|cdn-loop|.*-ip|(x-(forwarded|original|envoy|arr|amzn)|cf|tailscale)-.*"
)
HOST = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::\d{1,5})?")
# Sent with every answer: the page runs only its own scripts, cannot turn text into markup, and
# cannot be framed or read by another site.
PROTECTIONS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Access:
    def __init__(self, settings: WebSettings) -> None:
        tokens = read_tokens(settings.token_file) if settings.token_file else {}
        self._tokens = {
            _digest(form): user
            for token, user in tokens.items()
            for form in (token, TOKEN_PROTOCOL + token.encode().hex())
        }
        self._is_local, self._is_read_only = settings.ip.is_loopback, settings.read_only
        self._names = {"localhost", *(name.lower() for name in settings.host_names)}
        if not self._is_local:
            own = socket.gethostname().lower()
            self._names |= {own, f"{own}.local"}

    def check_site(self, request: web.Request, is_for_data: bool) -> None:
        """A link from another site may open the page, and nothing more."""
        headers = request.headers
        host = headers.get("Host", "").lower()
        if not self._is_ours(host):
            raise _forbidden(f"this server is not known as {host!r}: add that name to host_names")
        origin = headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise _forbidden(f"a page from {origin!r} may not use this server, which is {host!r}")
        if is_for_data and headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            raise _forbidden("another site's page may not use this server")
        if not self._tokens and _has_come_by_a_proxy(request, is_for_data):
            raise _forbidden(
                "this seems to have come through a proxy, behind which this server needs a token: "
                "set token_file"
            )

    def user_of(self, request: web.Request) -> User | None:
        """None for a stranger."""
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        offers = request.headers.get("Sec-WebSocket-Protocol", "").split(",")
        digests = map(_digest, [given] * (scheme.lower() == "bearer") + offers)
        found = next(filter(None, map(self._tokens.get, digests)), None) if self._tokens else LOCAL
        return found and (found._replace(role=Role.VIEWER) if self._is_read_only else found)

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but it cannot be an address."""
        if not (parts := HOST.fullmatch(host)):
            return False
        try:
            return ipaddress.ip_address(parts["v6"] or parts["name"]).is_loopback or bool(
                self._tokens
            )
        except ValueError:
            return parts["name"] in self._names


def missing_token() -> InputError:
    reason = "the token is missing or wrong: send it as `Authorization: Bearer TOKEN`"
    return InputError(reason, Code.NO_TOKEN)


def _forbidden(reason: str) -> InputError:
    return InputError(reason, Code.FORBIDDEN)


def _digest(token: str) -> bytes:
    """How long it takes to look one up tells nothing of the tokens."""
    return hashlib.sha256(token.strip().encode(errors="replace")).digest()


def _has_come_by_a_proxy(request: web.Request, is_for_data: bool) -> bool:
    """By every sign that there is. One that passes the bytes on unchanged leaves none."""
    headers = request.headers
    page = re.match(r"https?://([^/]*)", headers.get("Referer", "").lower())
    return (
        any(map(PROXY_HEADER.fullmatch, headers))
        or request.version < HttpVersion11  # as nginx speaks, unless it is told otherwise
        or bool(is_for_data and page and page[1] != headers["Host"].lower())
    )
