"""Talking to a service."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import httpx

from engine.errors import InputError

_RETRY_FOR_S = 120
_TRY_AGAIN = (429, 502, 503, 504)


class Refused(InputError):
    """The service will not take this one request."""


class Client:
    """Every request that it sends is safe to repeat, so it waits out a restart of the service or a full queue."""

    def __init__(self, url: str, key: str | None) -> None:
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.url = url.rstrip("/")
        try:
            self._http = httpx.Client(base_url=self.url, headers=headers, timeout=httpx.Timeout(300, connect=5))
            self._checked(self._http.get("/v1/runs", params={"limit": 1}))
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            raise InputError(f"no service answers at {url} ({error}): start `leadline serve`, or give --url") from None

    def get(self, path: str, headers: Mapping[str, str] | None = None) -> httpx.Response:
        return self._send(lambda: self._http.get(path, headers=headers))

    def post(self, path: str, content: bytes, key: str) -> httpx.Response:
        headers = {"Content-Type": "application/json", "Idempotency-Key": key}
        return self._send(lambda: self._http.post(path, content=content, headers=headers))

    def upload(self, dataset_id: str, path: Path) -> None:
        """Send a file, unless the service has it."""

        def send() -> httpx.Response:
            known = self._http.get(f"/v1/datasets/{dataset_id}")
            if known.status_code != 404:
                return known
            with path.open("rb") as file:
                return self._http.post("/v1/datasets", params={"name": path.name}, content=file)

        self._send(send)

    def _send(self, request: Callable[[], httpx.Response]) -> httpx.Response:
        deadline = time.monotonic() + _RETRY_FOR_S
        while True:
            try:
                reply = request()
                if reply.status_code not in _TRY_AGAIN or time.monotonic() > deadline:
                    return self._checked(reply)
            except httpx.TransportError as error:
                if time.monotonic() > deadline:
                    raise InputError(f"{self.url} stopped answering ({error}): repeat the command to go on") from None
            time.sleep(1)

    def _checked(self, reply: httpx.Response) -> httpx.Response:
        if reply.is_success:
            return reply
        if reply.status_code == 401:
            raise InputError(f"{self.url} needs a valid API key: set LEADLINE_API_KEY")
        is_problem = reply.headers.get("content-type") == "application/problem+json"
        document: dict[str, Any] = reply.json() if is_problem else {}
        detail = document.get("detail", f"{self.url} answered HTTP {reply.status_code}, not as Leadline would")
        raise (Refused if reply.status_code in (413, 422) else InputError)(detail)
