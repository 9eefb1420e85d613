"""The API and workers on PostgreSQL and Valkey.

`python -m tests.harness.deployment COMMAND…` runs `COMMAND… --url URL` against one with two workers.
"""

import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from cardumen_store.database import Database
from cardumen_store.schema import migrate
from tests.harness.broker import Broker
from tests.harness.postgres import Postgres
from tests.harness.processes import Command, Server


class Deployment(ExitStack):
    """A migrated database and a broker. What it starts is stopped when it is left, and needs no key."""

    def __init__(self, folder, postgres, **settings):
        super().__init__()
        self.folder = folder
        self.broker = self.enter_context(Broker(folder))
        url = postgres.new_database()
        self.settings = {
            "database_url": url,
            "broker_url": self.broker.url,
            "allow_anonymous": True,
        } | settings
        self.database = Database(url)
        self.callback(self.database.close)
        migrate(self.database)

    def api(self, **settings):
        return self.enter_context(Server(self.folder, "api", **self.settings | settings))

    def worker(self, **settings):
        return self.enter_context(Command(self.folder, "worker", **self.settings | settings))


def main(command):
    with (
        tempfile.TemporaryDirectory() as folder,
        Postgres() as postgres,
        Deployment(Path(folder), postgres, quick_processes=1) as deployment,
    ):
        deployment.worker()
        deployment.worker()
        return subprocess.run([*command, "--url", deployment.api().url]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
