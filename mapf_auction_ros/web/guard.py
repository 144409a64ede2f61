"""What every request passes before it is served."""

import time

from aiohttp import web

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web import limits
from mapf_auction_ros.web.access import PROTECTIONS, Access, missing_token
from mapf_auction_ros.web.connections import Connections
from mapf_auction_ros.web.refusal import refusal_response
from mapf_auction_ros.web.routes import USER, Handler, is_for_data
from mapf_auction_ros.web.tokens import User


class Guard:
    def __init__(self, access: Access, connections: Connections) -> None:
        self._access, self._connections = access, connections
        self._reads, self._commands = map(limits.Allowance, (limits.READS, limits.COMMANDS))

    @web.middleware
    async def serve(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            self._connections.note_request(request)
            if user := self._check(request):
                USER.set(user)
            response = await handler(request)
        except InputError as error:
            response = refusal_response(error)
        except web.HTTPMethodNotAllowed as error:
            allowed = error.headers["Allow"]
            response = refusal_response(
                InputError(f"this route takes {allowed}", Code.WRONG_METHOD)
            )
            response.headers["Allow"] = allowed
        except web.HTTPNotFound:
            reason = "no such route: /api/openapi.json lists them"
            response = refusal_response(InputError(reason, Code.NOT_FOUND))
        if not response.prepared:
            response.headers.update(PROTECTIONS)
        return response

    def _check(self, request: web.Request) -> User | None:
        """Neither another site nor a stranger behind the same proxy uses up an operator's rate."""
        self._access.check_site(request, is_for_data(request))
        user = self._access.user_of(request)
        # A pause counts as a read, so that it gets through after a flood of other commands.
        is_command = request.method == "POST" and request.path != "/api/pause"
        allowance = self._commands if is_command else self._reads
        allowance.spend((request.remote, user), time.monotonic())
        if is_for_data(request) and not user:
            raise missing_token()
        return user
