"""Validating a document against a model, with errors that name the field as the user wrote it."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from engine.errors import InputError, InputErrors, join_path
from engine.limits import Limits
from engine.model import is_floats

M = TypeVar("M", bound=BaseModel)

_MOST_FAULTS = 20


def validate(model: type[M], document: Any, limits: Limits) -> M:
    """The model for a JSON document. Raises `InputError`."""
    try:
        valid = model.model_validate(document, context=limits)
    except ValidationError as error:
        details = error.errors(include_url=False)[: 5 * _MOST_FAULTS]
        faults = [fault for detail in details for fault in _explain(detail, details, document).faults]
    except OverflowError:
        raise InputError("a number is too large to compute with") from None
    else:
        faults = list(_coercions(document, valid.model_dump(mode="json"), ""))
        if not faults:
            return valid
    raise InputErrors(list({str(fault): fault for fault in faults}.values())[:_MOST_FAULTS])


def _explain(detail: ErrorDetails, details: Sequence[ErrorDetails], document: Any) -> InputError:
    path = _path_in(document, detail["loc"], missing=detail["type"] == "missing")
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.under(path)
    match detail["type"]:
        case "missing":
            message = "is required"
        case "extra_forbidden":
            parent = detail["loc"][:-1]
            absent = [str(d["loc"][-1]) for d in details if d["type"] == "missing" and d["loc"][:-1] == parent]
            close = get_close_matches(str(detail["loc"][-1]), absent, n=1)
            message = "is not a known field" + (f": did you mean {close[0]}?" if close else "")
        case "model_type" | "model_attributes_type" | "dict_type":
            message = "should be an object"
        case "int_parsing" | "int_from_float":
            message = "should be a whole number, such as 20000"
        case "float_parsing":
            message = "should be a number, such as 1500.5"
        case "recursion_loop":
            message = "is nested too deeply"
        case _:
            message = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return InputError(message, path)


def _path_in(document: Any, location: Sequence[str | int], *, missing: bool) -> str:
    """Pydantic's location without the steps it adds for the members of a union."""
    steps: list[str | int] = []
    for step in location[:-1] if missing else location:
        in_list = isinstance(document, list) and isinstance(step, int) and step < len(document)
        if in_list or (isinstance(document, dict) and step in document):
            steps.append(step)
            document = document[step]
    return join_path(*steps, location[-1] if missing else "")


def _coercions(given: Any, read: Any, path: str) -> Iterator[InputError]:
    """Places where pydantic changed a value's JSON type, as in reading `true` or `"1.500"` as a number."""
    if isinstance(given, dict) and isinstance(read, dict):
        for key in given:
            if key in read:
                yield from _coercions(given[key], read[key], join_path(path, key))
    elif isinstance(given, list) and isinstance(read, list):
        for index, (item, item_read) in enumerate(zip(given, read, strict=False)):
            if not (is_floats(item) and is_floats(item_read)):
                yield from _coercions(item, item_read, join_path(path, index))
    elif isinstance(read, bool):
        if isinstance(given, str | int | float) and not isinstance(given, bool):
            yield InputError("should be true or false", path)
    elif isinstance(read, int | float) and isinstance(given, str | bool):
        yield InputError("should be a number, without quotes" if isinstance(given, str) else "should be a number", path)
