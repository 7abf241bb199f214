"""The message broker. A message holds a run's id and is only a hint to look at the table, so any may be lost."""

import logging
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from celery import Celery
from kombu.transport import sqlalchemy as sql_transport

from engine.errors import InputError
from store.settings import Settings

log = logging.getLogger(__name__)

QUEUE = "leadline"
TASK = "leadline.execute"

# Without these, a frozen Redis blocks a caller for ever.
_REDIS_OPTIONS = {"socket_timeout": 3, "socket_connect_timeout": 3, "socket_keepalive": True, "max_retries": 0}
_CERTIFICATE_CHECKS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")
UNTRUSTED = (
    "its TLS certificate is not trusted: add ?ssl_ca_certs=FILE to LEADLINE_BROKER_URL to name its authority, "
    "use a host name that the certificate has, or add ?ssl_cert_reqs=none to check no certificate"
)


def _queue_file(settings: Settings) -> Path:
    return settings.data_dir.resolve() / "queue.db"


def _transport(settings: Settings) -> tuple[str, dict[str, Any]]:
    if settings.broker_url is None:
        sql_transport.Transport.polling_interval = 0.05  # as a transport option it would be passed to create_engine
        return f"sqla+sqlite:///{_queue_file(settings)}", {}
    url = settings.broker_url.get_secret_value()
    if not url.startswith(("redis://", "rediss://")):
        raise InputError("must be redis://HOST:PORT/NUMBER, or rediss:// for TLS", "LEADLINE_BROKER_URL")
    return (_checking_certificate(url) if url.startswith("rediss") else url), _REDIS_OPTIONS


def _checking_certificate(url: str) -> str:
    """Unless its URL says otherwise, kombu accepts any certificate."""
    address, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required", **dict(parse_qsl(query))}
    if options["ssl_cert_reqs"] not in _CERTIFICATE_CHECKS:
        raise InputError("ssl_cert_reqs must be required or none", "LEADLINE_BROKER_URL")
    options.setdefault("ssl_check_hostname", str(not options["ssl_cert_reqs"].lower().endswith("none")))
    return f"{address}?{urlencode(options)}"


def celery_app(settings: Settings) -> Celery:
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # they are meant for another program, and Celery would put them above our settings
    url, options = _transport(settings)
    app = Celery("leadline", broker=url, set_as_current=False)
    app.conf.update(
        broker_transport_options=options,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
    )
    return app


def _explained(error: Exception) -> str:
    return f"{UNTRUSTED} ({error})" if "CERTIFICATE_VERIFY_FAILED" in str(error) else str(error)


class Broker:
    """The sending side."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._app = celery_app(settings)

    def announce(self, run_id: str) -> bool:
        """Tell the workers of a queued run. If that fails, a sweeper announces it again."""
        try:
            with self._app.producer_or_acquire() as producer:
                try:
                    producer.connection.ensure_connection(max_retries=0)
                    self._app.send_task(TASK, args=[run_id], producer=producer)
                except Exception:
                    producer.connection.collect()
                    raise
        except Exception as error:  # each transport has errors of its own
            log.warning("the broker did not take a message: %s", _explained(error))
            return False
        return True

    def fault(self) -> str | None:
        """Why the broker cannot be used, if it cannot. On SQLite the first call makes its tables."""
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0).channel().queue_declare(QUEUE)
        except Exception as error:
            return _explained(error)
        return None

    def drop_consumed(self) -> None:
        """The SQLite transport keeps the messages that it has delivered."""
        if self._settings.self_contained:
            with closing(sqlite3.connect(_queue_file(self._settings))) as connection, connection:
                connection.execute("DELETE FROM kombu_message WHERE NOT visible")
