"""A Valkey server on a TCP port, standing where a deployment has Redis."""

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from cardumen_workers.valkey import start_valkey
from tests.harness.waiting import free_port, wait_for


class Broker:
    """A context manager. It keeps nothing on disk, so a restart empties it."""

    def __init__(self, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.redis = redis.Redis("127.0.0.1", port, retry=Retry(NoBackoff(), 0))
        self.server = start_valkey(folder, "--bind", "127.0.0.1", "--port", str(port))
        wait_for(self._answers, "Valkey to start")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()

    def stop(self):
        self.server.kill()

    def start(self):
        self.server.start()
        wait_for(self._answers, "Valkey to start again")

    def _answers(self):
        try:
            return self.redis.ping()
        except redis.ConnectionError:
            return False
