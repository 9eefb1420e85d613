"""No accepted job is lost, and none gets two results: real processes, on PostgreSQL and Valkey."""

import os
import signal

import pytest

from cardumen_store import assessments
from tests.harness.deployment import Deployment
from tests.harness.fishery import endless_fit, new_stock, numbers, slow_fit
from tests.harness.replies import refused
from tests.harness.waiting import wait_for


class Site:
    """A deployment with one API and one worker. A test that ends either starts another."""

    def __init__(self, deployment):
        self.deployment = deployment
        self.worker, self.api = deployment.worker(), deployment.api()
        self.stock = new_stock(self.api.client)
        self.undisturbed = numbers(self.api.client.assess(self.stock, slow_fit()))

    def submit(self, request=None):
        return self.api.client.submit(self.stock, request or slow_fit())

    def row(self, job):
        return assessments.get(self.deployment.database, job["id"])

    def running(self, job, attempt=1):
        """The job's row, once that attempt has begun."""

        def begun():
            row = self.row(job)
            return row.state == "running" and row.attempt >= attempt and row

        return wait_for(begun, f"attempt {attempt}")

    def assert_undisturbed(self, job):
        assert numbers(self.api.client.result(job)) == self.undisturbed


def logged(worker, words):
    return wait_for(lambda: [r for r in worker.records() if words in r["message"]], f"`{words}` in the log")


@pytest.fixture(scope="module")
def site(tmp_path_factory, postgres):
    folder = tmp_path_factory.mktemp("durability")
    with Deployment(folder, postgres, quick_processes=1, lease_seconds=4) as deployment:
        yield Site(deployment)


def test_a_pool_process_is_killed(site):
    job = site.submit()
    os.kill(site.running(job).pid, signal.SIGKILL)
    site.assert_undisturbed(job)
    assert site.row(job).attempt >= 2
    assert logged(site.worker, "exited with 'signal 9 (SIGKILL)'")


def test_a_job_that_kills_its_process_three_times_fails_saying_so(site):
    job = site.submit(endless_fit())
    for attempt in (1, 2, 3):
        os.kill(site.running(job, attempt).pid, signal.SIGKILL)
    job = site.api.client.finish(job)
    assert (job["state"], job["attempts"]) == ("failed", 3)
    assert "lost its worker 3 times" in job["error"]


def test_a_whole_worker_is_killed(site):
    job = site.submit()
    site.running(job)
    site.worker.kill()
    site.worker = site.deployment.worker()
    site.assert_undisturbed(job)
    assert site.row(job).losses >= 1


def test_the_api_is_killed(site):
    job = site.submit()
    site.api.kill()
    site.api = site.deployment.api()
    site.assert_undisturbed(job)


def test_a_worker_freezes_past_its_lease_and_comes_back(site):
    job, frozen = site.submit(), site.worker
    site.running(job)
    frozen.signal_family(signal.SIGSTOP)
    try:
        site.worker = site.deployment.worker()
        site.assert_undisturbed(job)
        ended = site.row(job)
        written = assessments.result_json(site.deployment.database, ended)
    finally:
        frozen.signal_family(signal.SIGCONT)
    logged(frozen, f"Job {job['id']} was stopped")
    assert frozen.stop() == 0
    assert site.api.client.call("GET", job["links"]["result"]).text == written
    assert (site.row(job).ended_at, ended.attempt >= 2) == (ended.ended_at, True)


def test_redis_is_flushed_with_a_message_in_it(site):
    site.worker.stop()
    job = site.submit()
    assert site.deployment.broker.redis.llen("cardumen.quick") >= 1
    site.deployment.broker.redis.flushall()
    site.worker = site.deployment.worker()
    site.assert_undisturbed(job)


def test_redis_is_flushed_under_a_running_worker(site):
    site.running(first := site.submit())
    job = site.submit()
    site.deployment.broker.redis.flushall()
    site.assert_undisturbed(first)
    site.assert_undisturbed(job)


def test_redis_stops_and_comes_back_empty(site):
    before = site.submit()
    site.running(before)
    site.deployment.broker.stop()
    try:
        during = site.submit()
        assert "broker" in refused(site.api.client.http.get("/readyz"), 503)
        site.assert_undisturbed(before)
    finally:
        site.deployment.broker.start()
    site.assert_undisturbed(during)
    wait_for(lambda: site.api.client.http.get("/readyz").status_code == 200, "readiness")


def test_redis_freezes(site):
    site.deployment.broker.server.process.send_signal(signal.SIGSTOP)
    try:
        job = site.submit()
        refused(site.api.client.http.get("/readyz"), 503)
    finally:
        site.deployment.broker.server.process.send_signal(signal.SIGCONT)
    site.assert_undisturbed(job)


def test_postgresql_crashes_and_restarts(site, postgres):
    running, waiting = site.submit(), site.submit()
    site.running(running)
    postgres.stop(signal.SIGQUIT)
    try:
        for path in ("/readyz", running["links"]["self"]):
            assert "database" in refused(site.api.client.http.get(path), 503)
        logged(site.worker, "The database does not answer")
    finally:
        postgres.start()
    site.assert_undisturbed(running)
    site.assert_undisturbed(waiting)


def test_a_job_past_its_time_limit_fails_saying_so(site):
    site.worker.stop()
    site.worker = site.deployment.worker(max_job_seconds=0.5)
    job = site.api.client.finish(site.submit(endless_fit()))
    assert (job["state"], "`max_job_seconds` of 0.5 s" in job["error"]) == ("failed", True)
    site.worker.stop()
    site.worker = site.deployment.worker()
