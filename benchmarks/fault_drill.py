"""The full fault drill at the default lease, and how long a killed run takes to resume."""

import os
import signal
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.measuring import show
from store.settings import Settings
from tests.deployment import ENDLESS_ALLOWED, Deployment, endless
from tests.drill import drill
from tests.servers import Postgres, Redis


def seconds_to_resume(folder: Path) -> float:
    with closing(Postgres()) as postgres, closing(Redis(folder)) as broker:
        urls = {"database_url": postgres.new_database(), "broker_url": broker.url}
        with Deployment(folder, **urls, **ENDLESS_ALLOWED) as service:
            service.add_worker()
            run = service.api.under_way(service.api.submit(endless()))
            os.kill(service.pid_running(run), signal.SIGKILL)
            killed = time.monotonic()
            service.api.when(run, lambda state: state["attempts"] == 2)
            return time.monotonic() - killed


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        outcome = drill(Path(name), size=500, trials=500_000, lease_s=Settings.model_fields["lease_s"].default)
        show("runs that ended with one result, equal to an undisturbed run's", outcome["runs"], "runs", at_least=500)
        show("leases lost on the way", outcome["lost_leases"], "leases")
        show("from killing a pool process to the run's next attempt", seconds_to_resume(Path(name)), "s", at_most=30)


if __name__ == "__main__":
    main()
