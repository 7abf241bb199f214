"""Reading request bodies within their limits."""

from collections.abc import AsyncIterator
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from api.service import Call
from engine.documents import parse
from engine.errors import InputError, LimitError


async def limited_stream(call: Call, limit_name: str) -> AsyncIterator[bytes]:
    """The body in pieces. One that declares a size past the limit is refused before any is read."""

    def check(size: int) -> None:
        try:
            call.settings.check(limit_name, size, "bytes")
        except LimitError as error:
            raise HTTPException(413, f"the body is too large: {error}") from None

    check(int(call.request.headers.get("content-length", 0)))
    size = 0
    async for piece in call.request.stream():
        size += len(piece)
        check(size)
        yield piece


def refuse_form(call: Call) -> None:
    """A form's wrapping would become part of the file."""
    if call.request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise InputError("send the file itself as the body, not a form: with curl, --data-binary @FILE")


async def raw_body(call: Call) -> bytes:
    return b"".join([piece async for piece in limited_stream(call, "max_body_bytes")])


async def json_body(call: Call) -> Any:
    """The body as JSON, whatever its Content-Type says."""
    return await run_in_threadpool(parse, await raw_body(call), call.settings)
