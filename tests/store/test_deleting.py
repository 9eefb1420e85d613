import pytest
from sqlalchemy import func, select

from cardumen_store import acceptances, assessments, jobs, plans, runs, stocks
from cardumen_store.errors import ConflictError
from cardumen_store.submissions import Retry
from cardumen_store.tables import Base, Run
from tests.harness.rows import claim, draft, outcome, queue, succeeded


def rows_left(database):
    with database.reading() as session:
        counts = {
            name: session.scalar(select(func.count()).select_from(table))
            for name, table in Base.metadata.tables.items()
        }
    return {name: count for name, count in counts.items() if count}


def queue_run(database):
    fit = draft(run="r", step="fit")
    risk = draft(run="r", step="risk", sources=[fit.row.id])
    return queue(database, fit, risk, run=Run(id="r", stock="cod", plan="p"), retry=Retry("key", "request"))


def test_a_cascade_leaves_nothing(database):
    source = succeeded(database)
    succeeded(database, sources=[source])
    acceptances.accept(database, assessments.get(database, source))
    plans.put(database, "cod", "p", {"fit": {}})
    queue_run(database)
    running = claim(database)
    with pytest.raises(ConflictError, match="cascade=true"):
        stocks.remove(database, "cod", None, cascade=False)
    stocks.remove(database, "cod", None, cascade=True)
    assert not jobs.succeed(database, running, outcome())
    assert rows_left(database) == {}


def test_a_stock_stays_while_another_is_built_on_it(database):
    source = succeeded(database)
    succeeded(database, sources=[source])
    built = succeeded(database, stock="hake", sources=[source])
    before = rows_left(database)
    with pytest.raises(ConflictError, match=f"`{built}` of the stock `hake`"):
        stocks.remove(database, "cod", None, cascade=True)
    with pytest.raises(ConflictError, match="does not reach") as refusal:
        stocks.remove(database, "cod", ["cod"], cascade=True)
    assert "hake" not in str(refusal.value) and built not in str(refusal.value)
    assert rows_left(database) == before


def test_an_assessment_stays_while_it_is_a_source_or_accepted(database):
    source = succeeded(database)
    built = succeeded(database, sources=[source])
    with pytest.raises(ConflictError, match=built):
        assessments.remove(database, source, None)
    assessments.remove(database, built, None)
    acceptances.accept(database, assessments.get(database, source))
    with pytest.raises(ConflictError, match="accepted"):
        assessments.remove(database, source, None)
    acceptances.withdraw(database, "cod")
    assessments.remove(database, source, None)
    assert rows_left(database) == {"stocks": 1}


def test_a_run_goes_whole(database):
    _, risk = queue_run(database)
    with pytest.raises(ConflictError, match="whole run"):
        assessments.remove(database, risk, None)
    runs.remove(database, "r", None)
    assert rows_left(database) == {"stocks": 1}
