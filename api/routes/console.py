"""The console: static files that call the same API as any other client."""

from pathlib import Path

from fastapi import APIRouter, Response

from store.errors import NotFound

router = APIRouter(include_in_schema=False)

_FILES = {path.name: path for path in (Path(__file__).parent.parent / "console").iterdir()}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# A report is shown from a blob, which inherits this policy: hence inline styles and data images.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-src blob: data:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'",
    "Cache-Control": "no-cache",
}


@router.get("/")
def console() -> Response:
    return console_file("index.html")


@router.get("/console/{name}")
def console_file(name: str) -> Response:
    if name not in _FILES:
        raise NotFound("the console has no such file")
    return Response(_FILES[name].read_bytes(), 200, _HEADERS, _TYPES[_FILES[name].suffix])
