"""The answer to a request that is not carried out."""

from http import HTTPStatus


class Refusal(Exception):
    """`reason` is one line that names the cause."""

    def __init__(self, status: HTTPStatus, reason: str, **headers: str) -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}
