"""What the routes of runs and batches share: the parameters of a post and of a list, and the answer to a post."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from difflib import get_close_matches
from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import Depends, Header, Query, Request, Response
from pydantic import BeforeValidator, StringConstraints

from api.polling import Prefer, current_state
from api.resources import Batch, Run
from api.service import Call, Caller
from engine.errors import InputError
from store.intake import Accepted, Submission
from store.lookup import Search

_Text = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
_MOST_LABELS = 20
_NAMES = ("label", "name", "created_after", "created_before")


def _written_out(time: object) -> object:
    """Pydantic would read 2027 as seconds since 1970."""
    if isinstance(time, str) and time[4:5] != "-":
        raise ValueError("should be a date or a time, such as 2027-01-31 or 2027-01-31T08:00:00Z")
    return time


_Time = Annotated[datetime, BeforeValidator(_written_out)]

_IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern="^[ -~]{1,255}$",
        description="Repeating a request with the same key makes nothing new, and answers with what the first made.",
    ),
]


@dataclass(frozen=True)
class Post:
    """A request for a new run or batch."""

    call: Call
    submission: Submission
    prefer: str | None

    async def answer(
        self, accepted: Accepted, noun: str, read: Callable[[Call, str], Awaitable[Run | Batch]]
    ) -> Response:
        call, route = self.call, {"run": "runs", "batch": "batches"}[noun]
        call.service.announcer.announce(accepted.new_runs)
        call.log(f"{noun} accepted" if accepted.new_runs else f"{noun} repeated", **{f"{noun}_id": accepted.id})
        headers = {"Location": f"{call.settings.root_path}/v1/{route}/{accepted.id}"}
        if not accepted.new_runs:
            headers["Idempotent-Replayed"] = "true"
        return await current_state(call, lambda: read(call, accepted.id), self.prefer, 202, headers)


def _check_query(request: Request) -> None:
    """Unknown parameters are passed over, as in any query. A misspelt label or filter must not be."""
    for name, value in parse_qsl(request.scope["query_string"].decode("latin-1"), encoding="latin-1"):
        if name not in _NAMES and (close := get_close_matches(name.lower(), _NAMES, 1, 0.8)):
            raise InputError(f"is not a known parameter: did you mean {close[0]}?", name)
        if name in _NAMES and value.encode("latin-1").decode(errors="ignore").encode() != value.encode("latin-1"):
            raise InputError("is not UTF-8", name)


async def _post(
    call: Caller,
    key: _IdempotencyKey = None,
    prefer: Prefer = None,
    label: Annotated[
        list[_Text] | None, Query(max_length=_MOST_LABELS, description="Your own text to find it by. Repeat it.")
    ] = None,
) -> Post:
    _check_query(call.request)
    labels = list(dict.fromkeys(label)) if label else None
    return Post(
        call, Submission(call.owner, call.settings, call.request.scope["request_id"], key, labels=labels), prefer
    )


def _seconds(time: datetime | None) -> float | None:
    """Times are shown rounded to the microsecond. The margin lets a shown time find its own row."""
    return None if time is None else time.replace(tzinfo=time.tzinfo or UTC).timestamp() - 0.7e-6


async def _search(
    call: Caller,
    label: Annotated[
        list[_Text] | None, Query(max_length=_MOST_LABELS, description="Only those with all these labels.")
    ] = None,
    name: Annotated[_Text | None, Query(description="Only those with this text in their name.")] = None,
    created_after: Annotated[_Time | None, Query(description="Only those accepted at or after this time.")] = None,
    created_before: Annotated[_Time | None, Query(description="Only those accepted before this time.")] = None,
) -> Search:
    _check_query(call.request)
    return Search(label or (), name, _seconds(created_after), _seconds(created_before))


Posting = Annotated[Post, Depends(_post)]
Searching = Annotated[Search, Depends(_search)]
