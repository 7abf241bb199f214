"""Price feeds. Only the operator names their addresses; a scenario can only pick one by name."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from engine.errors import InputError
from store.settings import Settings

_MAX_REPLY_BYTES = 2**20


def fetch_feed(settings: Settings, name: str) -> bytes:
    """The feed's reply. Errors leave out its address, which may hold a token."""
    import httpx

    if name not in settings.feeds:
        known = ", ".join(settings.feeds) or "none"
        raise InputError(f"there is no feed {name!r}; the operator has configured (LEADLINE_FEEDS): {known}")
    download = _download(name, settings.feeds[name].get_secret_value())
    # httpx limits each read, so a feed that trickles could hold us for ever. Cancelling a task limits the whole
    # exchange. It gets a thread of its own, since the caller's may be running an event loop already.
    pool = ThreadPoolExecutor(1)
    try:
        limited = asyncio.wait_for(download, settings.feed_timeout_s)
        return pool.submit(asyncio.run, limited).result(
            settings.feed_timeout_s + 1
        )  # a name look-up cannot be cancelled
    except TimeoutError:
        message = f"feed {name!r} did not answer within {settings.feed_timeout_s:g} s: try again or give quotes"
        raise InputError(message) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise InputError(f"feed {name!r} could not be read ({type(error).__name__})") from None
    finally:
        pool.shutdown(wait=False)


async def _download(name: str, url: str) -> bytes:
    """Redirects are not followed, so only the address that the operator gave is ever asked."""
    import httpx

    body = bytearray()
    async with httpx.AsyncClient(timeout=None) as client, client.stream("GET", url) as reply:
        if reply.status_code != 200:
            raise InputError(f"feed {name!r} answered with HTTP {reply.status_code}")
        async for chunk in reply.aiter_bytes():
            body += chunk
            if len(body) > _MAX_REPLY_BYTES:
                raise InputError(f"feed {name!r} sent more than {_MAX_REPLY_BYTES:,} bytes")
    return bytes(body)
