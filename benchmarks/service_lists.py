"""A page of the list, with few assessments stored and with many: `python -m benchmarks.service_lists`."""

import tempfile
import time
from pathlib import Path
from statistics import median

from sqlalchemy import insert, text

from benchmarks.serving import serving
from cardumen_service.client import Client
from cardumen_service.folder import database_file
from cardumen_store import keys, stocks
from cardumen_store.database import Database, sqlite_url
from cardumen_store.tables import Assessment, new_id
from tests.harness.deployment import Deployment
from tests.harness.fishery import fit
from tests.harness.postgres import Postgres

SIZES = (1_000, 100_000)
STOCKS = 10
QUERIES = {
    "the newest": {},
    "near the oldest": {"cursor": "100"},
    "of a stock": {"stock": "stock-3"},
    "failed": {"state": "failed"},
    "of a stock, method and state": {"stock": "stock-3", "method": "biomass_dynamics", "state": "succeeded"},
    "of a stock, none found": {"stock": "stock-3", "state": "cancelled"},
}


def fill(database: Database, numbers: range) -> None:
    usual = {"queue": "quick", "checked": True, "pins": [], "submitted": fit(), "completed": fit()}
    rows = [
        usual
        | {
            "id": new_id(),
            "stock": f"stock-{number % STOCKS}",
            "method": "biomass_dynamics" if number % 3 else "risk",
            "state": "succeeded" if number % 13 else "failed",
        }
        for number in numbers
    ]
    for start in range(0, len(rows), 5_000):
        with database.writing() as session:
            session.execute(insert(Assessment), rows[start : start + 5_000])
    if not database.is_sqlite:
        # Autovacuum does this within a minute of such a growth.
        with database.writing() as session:
            session.execute(text("ANALYZE"))


def milliseconds(client: Client, query: dict[str, str]) -> float:
    seconds = []
    for _ in range(50):
        started = time.perf_counter()
        client.call("GET", "/v1/assessments", params=query)
        seconds.append(time.perf_counter() - started)
    return 1000 * median(seconds)


def measure(name: str, url: str, database: Database) -> None:
    for number in range(STOCKS):
        stocks.put(database, f"stock-{number}", {})
    whole, narrow = (
        Client(url, keys.create(database, "benchmark", "read", reach)[1])
        for reach in (None, ["stock-1", "stock-2"])
    )
    cases = {title: (whole, query) for title, query in QUERIES.items()} | {
        "with a key for two stocks": (narrow, {})
    }
    columns = []
    for before, size in zip((0, *SIZES), SIZES, strict=False):
        fill(database, range(before, size))
        columns.append([milliseconds(*case) for case in cases.values()])
    print(f"{name + ', ms a page':<32}" + "".join(f"{size:>10,}" for size in SIZES))
    for title, *times in zip(cases, *columns, strict=True):
        print(f"  {title:<30}" + "".join(f"{taken:>10.1f}" for taken in times))


def main() -> None:
    with serving(quick_processes=0, long_processes=0) as server:
        measure("SQLite", server.url, Database(sqlite_url(database_file(server.log.parent / "data"))))
    with (
        tempfile.TemporaryDirectory() as folder,
        Postgres() as postgres,
        Deployment(Path(folder), postgres) as deployment,
    ):
        measure("PostgreSQL", deployment.api().url, deployment.database)


if __name__ == "__main__":
    main()
