"""Many scenarios at once."""

import json
from collections.abc import Iterator
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from api.batching import BatchTable, expanded_bytes, table_of
from api.bodies import with_body
from api.openapi import json_request, media_reply
from api.parameters import Posting, Searching
from api.polling import NOT_MODIFIED, Prefer, current_state
from api.problems import problems
from api.resources import Batch, BatchPage, Cursor, PageSize, Run
from api.routes.results import download
from api.service import Call, Caller
from api.submitting import accept_batch, accept_once
from reports.spreadsheet import to_csv
from store import batches, intake
from store.database import Record
from store.intake import Accepted, Submission

_LINES = "application/x-ndjson"

router = APIRouter(prefix="/v1/batches", tags=["Batches"], responses=problems(401, 403, 422, 503))


def _stored(call: Call, batch_id: str) -> Record:
    return batches.get_batch(call.database, call.owner, batch_id)


def _shown(call: Call, row: Record) -> Batch:
    return Batch.of(row, batches.by_status(call.database, row))


async def _polled(call: Call, batch_id: str) -> Batch:
    return await call.service.read(lambda: _shown(call, _stored(call, batch_id)))


@router.post(
    "",
    status_code=202,
    response_model=Batch,
    responses=problems(413, 415, 429),
    openapi_extra=json_request("BatchRequest"),
)
async def create_batch(post: Posting) -> Response:
    """Queue a list of scenarios, or one scenario with a sweep. All are accepted or none."""
    accepted = await with_body(post.call, accept_batch, post.submission, weight=expanded_bytes)
    return await post.answer(accepted, "batch", _polled)


@router.get("")
def list_batches(call: Caller, search: Searching, cursor: Cursor = None, limit: PageSize = 50) -> BatchPage:
    """Your batches, newest first."""
    rows, after = batches.list_batches(call.database, call.owner, cursor, limit, search)
    return BatchPage(items=[_shown(call, row) for row in rows], next_cursor=after)


@router.get("/{batch_id}", response_model=Batch, responses=problems(404) | NOT_MODIFIED)
async def get_batch(call: Caller, batch_id: str, prefer: Prefer = None) -> Response:
    """The batch's progress."""
    return await current_state(call, lambda: _polled(call, batch_id), prefer)


@router.get("/{batch_id}/table", response_model=BatchTable, responses=media_reply("text/csv") | problems(404))
def get_batch_table(
    call: Caller,
    batch_id: str,
    format: Annotated[Literal["json", "csv"] | None, Query(description="JSON unless `Accept` is text/csv.")] = None,
) -> BatchTable | Response:
    """One row a run: the inputs that vary against the headline results so far."""
    if format == "csv" or (format is None and call.request.headers.get("accept", "").startswith("text/csv")):
        return get_batch_csv(call, batch_id)
    return table_of(batches.runs_of(call.database, _stored(call, batch_id)))


@router.get("/{batch_id}/table.csv", response_class=Response, responses=media_reply("text/csv") | problems(404))
def get_batch_csv(call: Caller, batch_id: str) -> Response:
    """The same table as CSV. A generated client expects one format from each route, and so needs this one."""
    table = table_of(batches.runs_of(call.database, _stored(call, batch_id)))
    rows = (
        [json.dumps(cell, ensure_ascii=False) if isinstance(cell, dict | list) else cell for cell in row.values()]
        for row in table.rows
    )
    return download(to_csv(table.columns, rows), "text/csv", f"{batch_id}.csv")


@router.get("/{batch_id}/results", response_class=Response, responses=media_reply(_LINES) | problems(404))
def get_batch_results(call: Caller, batch_id: str) -> Response:
    """One line of JSON for each run, in the order submitted: its `index`, the `run`, and its `result` or null."""
    row = _stored(call, batch_id)

    def lines() -> Iterator[bytes]:
        for some in batches.runs_with_results(call.database, row):
            yield b"".join(
                b'{"index":%d,"run":%b,"result":%b}\n'
                % (run.batch_index, Run.of(run).model_dump_json().encode(), result or b"null")
                for run, result in some
            )

    return call.stream(lines(), _LINES, {"Content-Disposition": f'attachment; filename="{batch_id}.ndjson"'})


@router.post("/{batch_id}/cancel", responses=problems(404))
def cancel_batch(call: Caller, batch_id: str) -> Batch:
    """Cancel every run that has not ended. Results so far are kept."""
    row = _stored(call, batch_id)
    if batches.cancel_batch(call.database, row):
        call.log("batch cancelled", batch_id=batch_id)
    return _shown(call, row)


@router.post("/{batch_id}/retry", status_code=202, response_model=Batch, responses=problems(404, 409, 413, 429))
async def retry_batch(post: Posting, batch_id: str) -> Response:
    """Queue the failed runs of an ended batch again, as a new batch. Each run keeps its `index`."""
    database = post.call.database

    def add(submission: Submission) -> Accepted:
        original = _stored(post.call, batch_id)
        return intake.add_retry(database, submission, original, batches.failed_runs(database, original))

    path = f"/v1/batches/{batch_id}/retry"
    accepted = await run_in_threadpool(accept_once, database, post.submission, path, None, add)
    return await post.answer(accepted, "batch", _polled)


@router.delete("/{batch_id}", status_code=204, responses=problems(404, 409))
def delete_batch(call: Caller, batch_id: str) -> None:
    """Delete an ended batch with all its runs."""
    batches.delete_batch(call.database, _stored(call, batch_id))
    call.log("batch deleted", batch_id=batch_id)
