"""The steps that posting a run, a rerun and a batch share."""

import json
import logging
from collections.abc import Callable, Iterable
from typing import Annotated, Any

from fastapi import Header

from api.service import Call
from engine.documents import sha256
from engine.errors import InputError
from engine.running import Prepared
from store import intake
from store.datasets import adopt_bundled
from store.errors import Conflict, NotFound
from store.feeds import fetch_feed
from store.intake import Accepted, Submission
from store.logs import log_fields
from store.runs import get_run, result_of

log = logging.getLogger(__name__)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern="^[ -~]{1,255}$",
        description="Repeating a request with the same key makes nothing new, and answers with what the first made.",
    ),
]


class OwnerResolver:
    """Fetches each reference once, so that all runs of a batch get the same quotes."""

    def __init__(self, call: Call) -> None:
        self._call = call
        self._results: dict[str, Any] = {}
        self._replies: dict[str, bytes] = {}

    def result(self, run_id: str) -> Any:
        database = self._call.database
        if run_id not in self._results:
            try:
                self._results[run_id] = json.loads(result_of(database, get_run(database, self._call.owner, run_id)))
            except (NotFound, Conflict) as error:
                raise InputError(str(error)) from None
        return self._results[run_id]

    def feed(self, name: str) -> bytes:
        if name not in self._replies:
            self._replies[name] = fetch_feed(self._call.settings, name)
        return self._replies[name]


def adopt_example_files(call: Call, scenarios: Iterable[Prepared]) -> None:
    adopt_bundled(call.database, call.owner, (dataset_id for each in scenarios for dataset_id in each.datasets))


def accept_once(call: Call, key: str | None, body: Any, add: Callable[[Submission], Accepted], noun: str) -> Accepted:
    """Store and announce what `add` makes, unless the same request has already been accepted under this key."""
    request = sha256(json.dumps([call.request.url.path, body], sort_keys=True).encode()) if key else ""
    submission = Submission(call.owner, call.settings.max_queued_runs, call.request.scope["request_id"], key, request)
    accepted = (intake.earlier(call.database, submission) if key else None) or add(submission)
    call.service.announcer.announce(accepted.new_runs)
    with log_fields(**{f"{noun}_id": accepted.id}, owner=call.owner):
        log.info("%s %s", noun, "accepted" if accepted.new_runs else "repeated")
    return accepted


def accepted_headers(accepted: Accepted, location: str) -> dict[str, str]:
    return {"Location": location} | ({} if accepted.new_runs else {"Idempotent-Replayed": "true"})
