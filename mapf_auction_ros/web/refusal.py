"""The answer to a request that is not carried out."""

from http import HTTPStatus

from aiohttp import web

from mapf_auction_ros.errors import Code, InputError

# Of the server's own refusals.
STATUSES = {
    Code.INVALID: HTTPStatus.BAD_REQUEST,
    Code.NO_TOKEN: HTTPStatus.UNAUTHORIZED,
    Code.FORBIDDEN: HTTPStatus.FORBIDDEN,
    Code.READ_ONLY: HTTPStatus.FORBIDDEN,
    Code.NOT_FOUND: HTTPStatus.NOT_FOUND,
    Code.UNKNOWN_ROBOT: HTTPStatus.NOT_FOUND,
    Code.UNKNOWN_JOB: HTTPStatus.NOT_FOUND,
    Code.WRONG_METHOD: HTTPStatus.METHOD_NOT_ALLOWED,
    Code.TOO_SLOW: HTTPStatus.REQUEST_TIMEOUT,
    Code.TOO_LARGE: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    Code.WRONG_TYPE: HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
    Code.OFF_MAP: HTTPStatus.UNPROCESSABLE_ENTITY,
    Code.NEEDS_WEBSOCKET: HTTPStatus.UPGRADE_REQUIRED,
    Code.TOO_FAST: HTTPStatus.TOO_MANY_REQUESTS,
    Code.NOT_BUILT: HTTPStatus.NOT_IMPLEMENTED,
    Code.NO_PLANNER: HTTPStatus.SERVICE_UNAVAILABLE,
    Code.NO_MAP: HTTPStatus.SERVICE_UNAVAILABLE,
    Code.TOO_MANY: HTTPStatus.SERVICE_UNAVAILABLE,
    Code.NO_ANSWER: HTTPStatus.GATEWAY_TIMEOUT,
}
HEADERS = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.UPGRADE_REQUIRED: {"Upgrade": "websocket"},
    HTTPStatus.TOO_MANY_REQUESTS: {"Retry-After": "1"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}


class Conflict(InputError):
    """The fleet's own refusal, which has status 409 whatever its code."""


def no_planner() -> InputError:
    return InputError("the planner cannot be reached, so nothing was sent", Code.NO_PLANNER)


def refusal_response(error: InputError) -> web.Response:
    status = HTTPStatus.CONFLICT if isinstance(error, Conflict) else STATUSES[error.code]
    body = {"error": str(error), "code": str(error.code)}
    return web.json_response(body, status=status, headers=HEADERS.get(status))
