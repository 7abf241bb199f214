"""Price feeds. Only the operator names their addresses; a scenario can only pick one by name."""

import time

from engine.errors import InputError
from store.settings import Settings

_MAX_REPLY_BYTES = 2**20


def fetch_feed(settings: Settings, name: str) -> bytes:
    """The feed's reply. Errors leave out its address, which may hold a token."""
    import httpx

    if name not in settings.feeds:
        known = ", ".join(settings.feeds) or "none"
        raise InputError(f"there is no feed {name!r}; the operator has configured (LEADLINE_FEEDS): {known}")
    too_slow = InputError(
        f"feed {name!r} did not answer within {settings.feed_timeout_s:g} s: try again or give quotes"
    )
    deadline = time.monotonic() + settings.feed_timeout_s
    body = b""
    try:
        with httpx.stream("GET", settings.feeds[name].get_secret_value(), timeout=settings.feed_timeout_s) as reply:
            if reply.status_code != 200:
                raise InputError(f"feed {name!r} answered with HTTP {reply.status_code}")
            for chunk in reply.iter_bytes():
                body += chunk
                if len(body) > _MAX_REPLY_BYTES:
                    raise InputError(f"feed {name!r} sent more than {_MAX_REPLY_BYTES:,} bytes")
                if time.monotonic() > deadline:
                    raise too_slow
    except httpx.TimeoutException:
        raise too_slow from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise InputError(f"feed {name!r} could not be read ({type(error).__name__})") from None
    return body
