"""Posting, polling, cancelling, repeating and deleting runs."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from api.bodies import with_body
from api.openapi import json_request
from api.parameters import Posting, Searching
from api.polling import NOT_MODIFIED, Prefer, current_state
from api.problems import problems
from api.resources import Cursor, PageSize, Run, RunPage
from api.service import Call, Caller
from api.submitting import accept_once, accept_run
from store import intake, runs
from store.intake import Accepted, Submission
from store.lifecycle import Status

router = APIRouter(prefix="/v1/runs", tags=["Runs"], responses=problems(401, 403, 422, 503))


async def _run(call: Call, run_id: str) -> Run:
    return Run.of(await call.service.runs.get(call.owner, run_id))


@router.get("/{run_id}", response_model=Run, responses=problems(404) | NOT_MODIFIED)
async def get_run(call: Caller, run_id: str, prefer: Prefer = None) -> Response:
    """The run as it stands. Until it has ended, `Retry-After` says when to ask again."""
    return await current_state(call, lambda: _run(call, run_id), prefer)


@router.post(
    "", status_code=202, response_model=Run, responses=problems(413, 415, 429), openapi_extra=json_request("Scenario")
)
async def create_run(post: Posting) -> Response:
    """Validate a scenario, store it with every default filled in, and queue it."""
    return await post.answer(await with_body(post.call, accept_run, post.submission), "run", _run)


@router.get("")
def list_runs(
    call: Caller,
    search: Searching,
    status: Annotated[Status | None, Query(description="Only runs with this status.")] = None,
    kind: Annotated[str | None, Query(pattern="^[a-z_]{1,64}$", description="Only runs of this analysis.")] = None,
    batch_id: Annotated[str | None, Query(pattern="^[0-9a-f]{32}$", description="Only runs of this batch.")] = None,
    cursor: Cursor = None,
    limit: PageSize = 50,
) -> RunPage:
    """Your runs, newest first."""
    rows, after = runs.list_runs(
        call.database, call.owner, cursor, limit, search, status=status, kind=kind, batch_id=batch_id
    )
    return RunPage(items=[Run.of(row) for row in rows], next_cursor=after)


@router.post("/{run_id}/cancel", responses=problems(404))
def cancel_run(call: Caller, run_id: str) -> Run:
    """Cancel the run. One that has already ended stays as it is."""
    if runs.cancel_run(call.database, runs.get_run(call.database, call.owner, run_id)):
        call.log("run cancelled", run_id=run_id)
    return Run.of(runs.get_run(call.database, call.owner, run_id))


@router.post("/{run_id}/rerun", status_code=202, response_model=Run, responses=problems(404, 409, 413, 429))
async def rerun(post: Posting, run_id: str) -> Response:
    """Queue the stored scenario of an ended run again. The new run says whether its result `matches_original`."""
    database = post.call.database

    def add(submission: Submission) -> Accepted:
        original = runs.get_run(database, submission.owner, run_id)
        runs.check_ended(original)
        return intake.add_rerun(database, submission, original)

    accepted = await run_in_threadpool(accept_once, database, post.submission, f"/v1/runs/{run_id}/rerun", None, add)
    return await post.answer(accepted, "run", _run)


@router.delete("/{run_id}", status_code=204, responses=problems(404, 409))
def delete_run(call: Caller, run_id: str) -> None:
    """Delete an ended run with its scenario and result."""
    runs.delete_run(call.database, runs.get_run(call.database, call.owner, run_id))
    call.log("run deleted", run_id=run_id)
