"""Answer the questions on the history and the site file, which are worked out on other threads."""

import json
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.commands import questions
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.commands.messages import QUESTIONS_SERVICE, note_refusal, type_of
from mapf_auction_ros.ros.convert import BURSTS
from mapf_auction_ros.ros.ownership.storage import Storage
from mapf_auction_ros.store.history.database import Json
from mapf_auction_ros.store.history.events import find_events
from mapf_auction_ros.store.history.figures import figures
from mapf_auction_ros.store.history.job_search import find_job, find_jobs
from mapf_auction_ros.store.history.reels import find_reel

LOOK_UPS: dict[type[questions.Question], Callable[..., Json]] = {
    questions.FindEvents: find_events,
    questions.SearchJobs: find_jobs,
    questions.ShowJob: find_job,
    questions.ShowFigures: figures,
    questions.PlayBack: find_reel,
}
_BY_ROUTE = {kind.ROUTE: kind for kind in questions.QUESTIONS}


class QuestionServer:
    """The events executor cannot await in a service, so the sending of each response is put off."""

    def __init__(
        self, node: Node, storage: Storage, ask_editor: Callable[[Any, str], Future[Json]]
    ) -> None:
        self._node, self._storage, self._ask_editor = node, storage, ask_editor
        kind, name = type_of(QUESTIONS_SERVICE), QUESTIONS_SERVICE.name
        service: Any = node.create_service(kind, name, self._begin, qos_profile=BURSTS)
        self._send, service.send_response = service.send_response, self._send_later
        self._latest = Future[Json]()

    def _begin(self, request: Any, response: Any) -> Any:
        try:
            if not (kind := _BY_ROUTE.get(request.route)):
                raise InputError(f"the routes are {', '.join(_BY_ROUTE)}")
            question = kind.from_json(request.fields or "{}")
            if look_up := LOOK_UPS.get(kind):
                self._latest = self._storage.store.history.ask(partial(look_up, **vars(question)))
            else:
                self._latest = self._ask_editor(question, request.by)
        except InputError as error:
            self._latest = Future()
            self._latest.set_exception(error)
        return response

    def _send_later(self, response: Any, header: Any) -> None:
        def conclude(answer: Future[Json]) -> None:
            if not (error := answer.exception()):
                response.success, response.message = True, json.dumps(answer.result())
            elif isinstance(error, InputError):
                note_refusal(response, error)
            else:
                note_refusal(response, InputError(f"the planner has failed at it: {error!r}"))
            if executor := self._node.executor:
                executor.create_task(self._send, response, header)

        self._latest.add_done_callback(conclude)
