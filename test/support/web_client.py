"""A client of the JSON API that holds every answer against its description."""

import copy
import http.client
import json
import re

import pytest

from mapf_auction_ros.web.openapi import description

DESCRIPTION = description()
PATIENCE = 240.0


def _closed(part):
    """The description lets answers gain fields. Here, one that it lacks is a fault."""
    if isinstance(part, dict) and "properties" in part:
        part.setdefault("additionalProperties", False)
    for inner in part.values() if isinstance(part, dict) else part:
        if isinstance(inner, dict | list):
            _closed(inner)
    return part


COMPONENTS = _closed(copy.deepcopy(DESCRIPTION["components"]))


def validator_of(schema):
    jsonschema = pytest.importorskip("jsonschema")
    return jsonschema.Draft202012Validator(schema | {"components": COMPONENTS})


def check_changes(message):
    validator_of({"$ref": "#/components/schemas/Changes"}).validate(message)
    return message


def _check(method, path, response, body):
    route = re.sub(r"/map/\w+\.png", "/map/{layer}.png", path.partition("?")[0])
    route = re.sub(r"/api/jobs/.+", "/api/jobs/{id}", route)
    if operation := DESCRIPTION["paths"].get(route, {}).get(method.lower()):
        described = operation["responses"][str(response.status)]
        content = described["content"][response.headers.get_content_type()]
        validator_of(content.get("schema", {})).validate(body)


class WebClient:
    def __init__(self, port, **headers):
        self.port, self.headers, self.url = port, headers, f"http://127.0.0.1:{port}/"

    def ask(self, method, path, body=None, **headers):
        """The status and the body. `response` is kept, for its headers."""
        if body is not None:
            headers = {"Content_Type": "application/json"} | headers
        given = {name.replace("_", "-"): text for name, text in (self.headers | headers).items()}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, data, given)
            self.response = response = connection.getresponse()
            answer = response.read()
        finally:
            connection.close()
        if response.headers.get_content_type() == "application/json":
            answer = json.loads(answer, parse_constant=pytest.fail)
        _check(method, path, response, answer)
        return response.status, answer

    def get(self, route):
        status, answer = self.ask("GET", f"/api/{route}")
        assert status == 200, answer
        return answer

    def command(self, route, **body):
        status, answer = self.ask("POST", f"/api/{route}", body)
        assert status == 200, answer
        return answer

    def refusal(self, route, **body):
        """As in '404 there is no robot named ...'."""
        status, answer = self.ask("POST", f"/api/{route}", body)
        return f"{status} {answer['error']}"
