"""The fault drill: everything around a service fails in turn while it works, and no run may be lost or changed."""

import signal
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import httpx
import psutil

from engine.documents import sha256
from tests.deployment import Deployment, small
from tests.servers import Postgres, Redis, eventually
from tests.support import run_stored


class Drill:
    def __init__(self, service, postgres, broker, lease_s):
        self.service, self.postgres, self.broker, self.lease_s = service, postgres, broker, lease_s
        self.scenarios, self.run_ids, self.victim, self.post_now = [], [], None, lambda: None

    def post(self, scenario):
        """As a careful client would: again, under the same key, until it is accepted."""

        def accepted():
            with suppress(httpx.TransportError):
                reply = self.service.api.post("/v1/runs", json=scenario, headers={"Idempotency-Key": scenario["name"]})
                assert reply.status_code in (202, 503), reply.text
                return reply.status_code == 202 and reply.json()["id"]

        self.run_ids.append(eventually(accepted))
        self.scenarios.append(scenario)

    def runs(self, **filters):
        return self.service.api.get("/v1/runs", params={"limit": 1000, **filters}).json().get("items", [])

    def busy_worker(self):
        """A worker that has only just started on a long run, and the pool process that has it.

        The last such run ends first, since a run that is hit three times is meant to fail.
        """
        api = self.service.api
        if self.victim:
            api.ended(self.victim)
        self.post(small(name=f"victim {len(self.run_ids)}", seed=len(self.run_ids), trials=20_000_000))
        self.victim = api.get(f"/v1/runs/{self.run_ids[-1]}").json()
        run = api.when(self.victim, lambda state: state["status"] != "queued")
        process = psutil.Process(self.service.pid_running(run, run["attempts"]))
        return next(worker for worker in self.service.workers if worker.popen.pid == process.ppid()), process, run

    def kill_pool_process(self):
        self.busy_worker()[1].kill()

    def kill_worker(self):
        worker = self.busy_worker()[0]
        worker.kill()
        worker.start()

    def freeze_worker_past_its_lease(self):
        worker, _, run = self.busy_worker()
        worker.signal_all(signal.SIGSTOP)
        self.service.api.when(run, lambda now: now["worker"] != run["worker"] or now["status"] != "running")
        worker.signal_all(signal.SIGCONT)

    def flush_redis(self):
        self.broker.client.flushall()

    def stop_redis(self):
        self.broker.process.kill()
        self.post_now()
        assert self.service.api.get("/readyz").json()["checks"]["broker"] != "ok"
        self.broker.start()

    def freeze_redis(self):
        self.broker.process.signal_all(signal.SIGSTOP)
        self.post_now()
        assert self.service.api.get("/readyz").status_code == 503
        self.broker.process.signal_all(signal.SIGCONT)

    def restart_postgres(self):
        self.busy_worker()
        self.postgres.crash()
        assert self.service.api.get("/readyz").json()["checks"]["database"] != "ok"
        assert self.service.api.get("/v1/runs").status_code == 503
        time.sleep(self.lease_s)
        self.postgres.start()

    def restart_api(self):
        self.service.server.kill()
        self.service.server.start()
        self.service.wait_for_api()

    def run(self, size, trials):
        faults = [
            self.kill_pool_process,
            self.flush_redis,
            self.kill_worker,
            self.stop_redis,
            self.freeze_worker_past_its_lease,
            self.freeze_redis,
            self.restart_postgres,
            self.restart_api,
        ]
        numbers = iter(range(size + 2))

        def post_next():
            number = next(numbers)
            self.post(small(name=f"run {number}", seed=number, trials=trials))

        self.post_now = post_next
        for index, fault in enumerate(faults):
            for _ in range(index, size, len(faults)):
                post_next()
            fault()
        eventually(lambda: {run["status"] for run in self.runs()}.isdisjoint({"queued", "running"}), 600, 0.5)

    def check(self):
        """Every accepted run has exactly one result, equal to an undisturbed run's."""
        runs = {run["id"]: run for run in self.runs()}
        assert sorted(runs) == sorted(self.run_ids)
        for run_id, scenario in zip(self.run_ids, self.scenarios, strict=True):
            served = self.service.api.get(f"/v1/runs/{run_id}/result").content
            assert sha256(served) == runs[run_id]["result_sha256"] == sha256(run_stored(scenario, threads=2)[1])
        assert self.service.api.metric('leadline_runs_ended_total{kind="gcaf"') == len(runs)
        stored = Counter(line["run_id"] for line in self.service.log_lines() if line["message"] == "run succeeded")
        assert max(stored.values()) == 1
        return {"runs": len(runs), "lost_leases": self.service.api.metric("leadline_lost_leases_total")}


def drill(folder: Path, size: int, trials: int, lease_s: float) -> dict[str, float]:
    with closing(Postgres()) as postgres, closing(Redis(folder)) as broker:
        urls = {"database_url": postgres.new_database(), "broker_url": broker.url}
        with Deployment(folder, concurrency=1, lease_s=lease_s, spare_slot_s=60, **urls) as service:
            service.add_worker(threads=1)
            service.add_worker(threads=2)
            exercise = Drill(service, postgres, broker, lease_s)
            exercise.run(size, trials)
            return exercise.check()
