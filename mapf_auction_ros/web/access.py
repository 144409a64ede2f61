"""Who may ask: no other site's page, and nobody without the token."""

import hmac
import ipaddress
import re
import socket

from aiohttp import web

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web.settings import WebSettings

# A browser cannot give a WebSocket a header, and an address ends up in logs. So it offers the
# token as a subprotocol: this, and then the token in hexadecimal.
TOKEN_PROTOCOL = "token."
PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")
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
        self._token, self._is_local = settings.read_token(), settings.ip.is_loopback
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
        if not self._token and any(name in headers for name in PROXY_HEADERS):
            raise _forbidden("behind a proxy this server needs a token: set token_file")

    def has_token(self, request: web.Request) -> bool:
        """True for all if none is needed."""
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        offers = request.headers.get("Sec-WebSocket-Protocol", "").split(",")
        protocol = TOKEN_PROTOCOL + self._token.encode().hex()
        return (
            not self._token
            or (scheme.lower() == "bearer" and _is_same(given, self._token))
            or any(_is_same(offer, protocol) for offer in offers)
        )

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but it cannot be an address."""
        if not (parts := HOST.fullmatch(host)):
            return False
        try:
            return ipaddress.ip_address(parts["v6"] or parts["name"]).is_loopback or bool(
                self._token
            )
        except ValueError:
            return parts["name"] in self._names


def missing_token() -> InputError:
    reason = "the token is missing or wrong: send it as `Authorization: Bearer TOKEN`"
    return InputError(reason, Code.NO_TOKEN)


def _forbidden(reason: str) -> InputError:
    return InputError(reason, Code.FORBIDDEN)


def _is_same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.strip().encode(errors="replace"), secret.encode())
