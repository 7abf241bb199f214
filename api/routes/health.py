"""Probes and metrics. They need no key, and show nothing of any owner's."""

import asyncio
import logging
from collections.abc import Callable

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from api.metrics import RunMetrics
from api.openapi import media_reply
from api.problems import problems
from api.resources import Readiness
from api.service import Service, service_of
from store.database import UNAVAILABLE, reason
from store.schema import schema_fault

log = logging.getLogger(__name__)

router = APIRouter(tags=["Operation"], responses=problems(403))

_CHECK_WITHIN_S = 4


@router.get("/healthz")
async def health() -> Readiness:
    """The process answers."""
    return Readiness(status="ok")


@router.get("/readyz", responses={503: {"model": Readiness, "description": "A check failed."}})
async def readiness(request: Request, response: Response) -> Readiness:
    """The database answers and has this version's schema, and the broker answers."""
    service = service_of(request)
    database, broker = await asyncio.gather(
        _in_time(_check_database, service, {"database": "does not answer", "schema": "unknown"}),
        _in_time(_check_broker, service, {"broker": "does not answer"}),
    )
    checks = database | broker
    if set(checks.values()) == {"ok"}:
        return Readiness(status="ok", checks=checks)
    response.status_code = 503
    return Readiness(status="unavailable", checks=checks)


async def _in_time(
    check: Callable[[Service], dict[str, str] | None], service: Service, silent: dict[str, str]
) -> dict[str, str]:
    try:
        return await asyncio.wait_for(asyncio.to_thread(check, service), _CHECK_WITHIN_S) or silent
    except TimeoutError:
        return silent


def _check_database(service: Service) -> dict[str, str] | None:
    try:
        return {"database": "ok", "schema": schema_fault(service.database) or "ok"}
    except UNAVAILABLE as error:
        log.warning("the database does not answer: %s", reason(error))
        return None


def _check_broker(service: Service) -> dict[str, str] | None:
    if fault := service.broker.fault():
        log.warning("the broker does not answer: %s", fault)
        return None
    return {"broker": "ok"}


@router.get("/metrics", response_class=Response, responses=media_reply("text/plain") | problems(503))
def metrics(request: Request) -> Response:
    """Queue depth and age, durations, endings and lost leases, for Prometheus."""
    return Response(generate_latest(RunMetrics(service_of(request).database)), media_type=CONTENT_TYPE_LATEST)
