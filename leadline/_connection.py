"""HTTP to a service. Every request is safe to repeat, so it waits out a restart or a full queue."""

import json
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import httpx

from leadline._errors import InputError, ServiceError, refusal
from leadline._progress import Show
from leadline._scenarios import Files

_TRY_AGAIN = (429, 502, 503, 504)
_FIRST_CONTACT_S = 2  # an address that has never answered is more likely wrong than restarting
_LONGEST_PAUSE_S = 4


class Connection:
    """It opens again if it is used after `close`, as when a result is read after the `with`."""

    def __init__(self, url: str, key: str | None, retry_for_s: float) -> None:
        self.url, self._retry_for_s = url.rstrip("/"), retry_for_s
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._client: httpx.Client | None = None
        self._has_answered = False

    @property
    def _http(self) -> httpx.Client:
        if self._client is None:
            self._client = httpx.Client(base_url=self.url, headers=self._headers, timeout=httpx.Timeout(300, connect=5))
        return self._client

    def close(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def get(self, path: str, headers: Mapping[str, str] | None = None) -> httpx.Response:
        return self._send(lambda: self._http.get(path, headers=headers))

    def post(self, path: str, document: Any, idempotency_key: str) -> httpx.Response:
        content = json.dumps(document, separators=(",", ":")).encode()
        headers = {"Content-Type": "application/json", "Idempotency-Key": idempotency_key}
        return self._send(lambda: self._http.post(path, content=content, headers=headers))

    def upload(self, files: Files, show: Show) -> None:
        """Send the files that the service does not have yet."""
        for dataset_id, path in files.paths.items():
            show(0, f"uploading {path.name}")
            self._upload(dataset_id, path)

    def _upload(self, dataset_id: str, path: Path) -> None:
        def send() -> httpx.Response:
            known = self._http.get(f"/v1/datasets/{dataset_id}")
            if known.status_code != 404:
                return known
            with path.open("rb") as file:
                return self._http.post("/v1/datasets", params={"name": path.name}, content=file)

        if not path.stat().st_size:
            raise refusal(f"{path} is empty")
        self._send(send)

    def wait(self, path: str, state: dict[str, Any], show: Show) -> dict[str, Any]:
        """The run or batch at `path`, once it has ended."""
        while state["status"] in ("queued", "running"):
            show(state["progress"]["fraction"], state["progress"]["message"] or state["status"])
            state = self.get(path, {"Prefer": "wait=1"}).json()
        return state

    def _send(self, request: Callable[[], httpx.Response]) -> httpx.Response:
        failing_since, pause = None, 0.25
        while True:
            reply, fault = self._attempt(request)
            if reply and reply.status_code not in _TRY_AGAIN:
                return self._checked(reply)
            failing_since = failing_since or time.monotonic()
            patience = self._retry_for_s if self._has_answered else min(self._retry_for_s, _FIRST_CONTACT_S)
            if time.monotonic() - failing_since >= patience:
                if reply:
                    return self._checked(reply)
                raise (
                    ServiceError(f"{self.url} stopped answering ({fault})")
                    if self._has_answered
                    else self._absent(fault)
                )
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_S)

    def _attempt(self, request: Callable[[], httpx.Response]) -> tuple[httpx.Response | None, Exception | None]:
        try:
            reply = request()
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.LocalProtocolError, UnicodeError) as error:
            raise self._absent(error) from None
        except httpx.TransportError as error:
            self._has_answered |= not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
            return None, error
        self._has_answered = True
        return reply, None

    def _absent(self, cause: Exception | None) -> ServiceError:
        return ServiceError(f"no service answers at {self.url} ({cause}): start `leadline serve`, or check the URL")

    def _checked(self, reply: httpx.Response) -> httpx.Response:
        if reply.is_success:
            return reply
        if reply.status_code == 401:
            raise ServiceError(f"{self.url} needs a valid API key: set LEADLINE_API_KEY")
        is_problem = reply.headers.get("content-type") == "application/problem+json"
        problem: dict[str, Any] = reply.json() if is_problem else {}
        detail = problem.get("detail", f"{self.url} answered HTTP {reply.status_code}, not as Leadline would")
        if reply.status_code in (413, 422):
            raise InputError(
                [(each["field"], each["message"]) for each in problem.get("errors") or []] or [("", detail)]
            )
        raise ServiceError(detail)
