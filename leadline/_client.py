"""`leadline.Client`: scenarios computed by a service."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import quote, urlencode
from uuid import uuid4

from leadline._connection import Connection
from leadline._errors import RunFailed, refusal
from leadline._progress import Show, progress_display
from leadline._result import Result
from leadline._scenarios import Files, Source


class Client:
    """A service. `url` and `key` default to LEADLINE_URL and LEADLINE_API_KEY.

    A request that fails on the way is repeated for `retry_for_s` seconds, and never makes a run twice. `progress` is
    False for silence, or a function of the share done and a message.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, progress: bool | Show = True, retry_for_s: float = 120
    ) -> None:
        url = url or os.environ.get("LEADLINE_URL") or "http://127.0.0.1:8000"
        self._connection = Connection(url, key or os.environ.get("LEADLINE_API_KEY"), retry_for_s)
        self._progress = progress

    def run(self, scenario: Source, *, idempotency_key: str | None = None) -> Result:
        """Upload the scenario's files, run it, and wait. A later call with the same key finds the same run."""
        files = Files()
        return self._result(self._finished("/v1/runs", files.read(scenario), files, idempotency_key))

    def batch(
        self,
        scenarios: Source | Iterable[Source],
        sweep: Mapping[str, Iterable[Any]] | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> list[Result]:
        """Run several scenarios, or one with every combination of a sweep's values, the last path changing fastest."""
        files, body = Files(), dict[str, Any]()
        if isinstance(scenarios, Mapping | str | os.PathLike):
            body["scenario"] = files.read(scenarios)
        else:
            body["scenarios"] = [files.read(each) for each in scenarios]
        if sweep is not None:
            body |= files.read({"sweep": sweep})
        batch = self._finished("/v1/batches", body, files, idempotency_key)
        runs = list(self._runs_of(batch["id"]))
        if missing := batch["size"] - len(runs):
            raise RunFailed(f"{missing:,} of {batch['size']:,} runs were deleted: run the batch anew", code="deleted")
        results = [self._result(run) if run["status"] == "succeeded" else None for run in runs]
        if None in results:
            at = results.index(None)
            raise _failure(
                runs[at], f"{results.count(None):,} of {len(runs):,} runs have no result. Run {at}: ", results
            )
        return [result for result in results if result]

    def result(self, run_id: str) -> Result:
        """The result of an earlier run. It waits if the run has not ended."""
        path = f"/v1/runs/{quote(run_id, safe='')}"
        with progress_display(self._progress) as show:
            return self._result(self._connection.wait(path, self._connection.get(path).json(), show))

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _finished(self, path: str, document: Any, files: Files, key: str | None) -> dict[str, Any]:
        if key and not (isinstance(key, str) and re.fullmatch("[!-~]([ -~]*[!-~])?", key)):
            raise refusal("must be text in ASCII, with no space at its ends", "idempotency_key")
        with progress_display(self._progress) as show:
            self._connection.upload(files, show)
            state = self._connection.post(path, document, key or uuid4().hex).json()
            return self._connection.wait(f"{path}/{state['id']}", state, show)

    def _runs_of(self, batch_id: str) -> Iterator[dict[str, Any]]:
        """In the order submitted. The service lists the newest first."""
        runs, cursor = [], ""
        while True:
            page = self._connection.get(f"/v1/runs?batch_id={batch_id}&limit=1000{cursor}").json()
            runs += page["items"]
            if not page["next_cursor"]:
                return reversed(runs)
            cursor = f"&cursor={page['next_cursor']}"

    def _result(self, run: dict[str, Any]) -> Result:
        if run["status"] != "succeeded":
            raise _failure(run)
        return Result(_Stored(self._connection, f"/v1/runs/{run['id']}"), run["id"])


def _failure(run: dict[str, Any], opening: str = "", results: Sequence[Result | None] = ()) -> RunFailed:
    error = run["error"] or {"code": "cancelled", "message": "the run was cancelled"}
    return RunFailed(opening + error["message"], run["id"], error["code"], results)


@dataclass(frozen=True)
class _Stored:
    """A run's views, fetched when they are asked for."""

    connection: Connection
    path: str

    def file(self, name: str, **cover: Any) -> bytes:
        return self.connection.get(f"{self.path}/{name}?{urlencode(cover)}".rstrip("?")).content

    def tables(self) -> dict[str, str]:
        return {item["name"]: item["title"] for item in self.connection.get(f"{self.path}/tables").json()["items"]}

    def table(self, name: str) -> tuple[Sequence[str], Sequence[Sequence[Any]]]:
        table = self.connection.get(f"{self.path}/tables/{name}.json").json()
        return table["columns"], table["rows"]
