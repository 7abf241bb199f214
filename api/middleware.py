"""What happens around every request: its id, the Host and Origin check, its log line, and the last catch."""

import logging
import re
import time
from uuid import uuid4

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.access import foreign
from api.problems import problem
from store.logs import log_fields
from store.settings import Settings

log = logging.getLogger(__name__)

_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_PROBES = ("/healthz", "/readyz", "/metrics")


class Envelope:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app, self.settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        headers, started, status = Headers(scope=scope), time.perf_counter(), None
        given = headers.get("x-request-id", "")
        request_id = scope["request_id"] = given if _REQUEST_ID.fullmatch(given) else uuid4().hex

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
            await send(message)

        with log_fields(request_id=request_id):
            try:
                refusal = foreign(headers, self.settings)
                await (problem(403, refusal) if refusal else self.app)(scope, receive, send_marked)
            except Exception:
                log.exception("the request broke")
                if status is None:
                    detail = f"Leadline broke on this request; its log has the details under {request_id}"
                    await problem(500, detail)(scope, receive, send_marked)
            _log_request(scope, status, time.perf_counter() - started)


def _log_request(scope: Scope, status: int | None, seconds: float) -> None:
    """Headers and the query stay out of the log, since a caller may have put a key there."""
    ids = {name: value for name, value in scope.get("path_params", {}).items() if name.endswith("_id")}
    with log_fields(**ids, method=scope["method"], path=scope["path"], status=status, ms=round(seconds * 1000, 1)):
        log.log(logging.DEBUG if scope["path"] in _PROBES else logging.INFO, "request")
