"""The ready scenarios."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from api.openapi import json_reply
from api.problems import problems
from api.service import Caller
from engine import examples
from engine.errors import InputError
from engine.model import Model
from store.errors import NotFound

router = APIRouter(prefix="/v1/examples", tags=["Examples"], responses=problems(401, 403))


class ExampleLink(Model):
    """A ready scenario."""

    name: str
    """Its name under /v1/examples."""
    kind: str
    """The analysis."""
    title: str
    """What it is about."""


class ExampleList(Model):
    items: list[ExampleLink]
    """The examples."""


@router.get("")
def list_examples(_: Caller) -> ExampleList:
    """The ready scenarios. Each says in its `notes` which values are published and which assumed."""
    scenarios = {name: examples.example(name) for name in examples.names()}
    return ExampleList(items=[ExampleLink(name=n, kind=s["kind"], title=s["name"]) for n, s in scenarios.items()])


@router.get("/{name}", responses=json_reply("Scenario") | problems(404, 422))
def get_example(_: Caller, name: str) -> Response:
    """One scenario, ready to post as it is."""
    try:
        return JSONResponse(examples.example(name))
    except InputError as error:
        raise NotFound(str(error)) from None
