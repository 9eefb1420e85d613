from cardumen.data.series import Column, Series
from cardumen_store import plans, series, stocks
from cardumen_store.catalog import StoredCatalog
from tests.harness.rows import at_once


def catches(*values):
    columns = [Column(name="year", header="Año"), Column(name="catch", header="Captura (t)", unit="t")]
    years = list(range(2000, 2000 + len(values)))
    return Series(kind="annual", columns=columns, values={"year": years, "catch": list(values)})


def test_values_come_back_exactly(database):
    stocks.put(database, "cod", {})
    written = catches(0.1 + 0.2, None, 5e-324, 1.7976931348623157e308, 3)
    series.put(database, "cod", "fishery", written)
    row, read = series.get(database, "cod", "fishery", None)
    assert (read.values, read.columns, read.sha256) == (written.values, written.columns, row.sha256)


def test_only_a_change_from_the_newest_makes_a_version(database):
    stocks.put(database, "cod", {})
    answers = [series.put(database, "cod", "fishery", catches(value)) for value in (1, 1, 2, 1)]
    assert [(row.version, is_new) for row, is_new in answers] == [(1, True), (1, False), (2, True), (3, True)]


def test_concurrent_uploads_each_get_their_own_version(database):
    stocks.put(database, "cod", {})
    versions = at_once(6, lambda n: series.put(database, "cod", "fishery", catches(n))[0].version)
    assert [series.get(database, "cod", "fishery", v)[1].values["catch"] for v in versions] == [
        [n] for n in range(6)
    ]


def test_a_catalog_does_not_see_later_uploads(database):
    stock, _ = stocks.put(database, "cod", {})
    series.put(database, "cod", "fishery", catches(1))
    catalog = StoredCatalog.newest(database, stock, None)
    series.put(database, "cod", "fishery", catches(2))
    series.put(database, "cod", "survey", catches(3))
    version, read = catalog.series("fishery")
    assert (version, read.values["catch"], catalog.series("survey")) == (1, [1], None)


def test_a_plan_keeps_the_order_of_its_steps(database):
    stocks.put(database, "cod", {})
    for order in (["zz", "a"], ["a", "zz"]):
        plans.put(database, "cod", "yearly", {name: {} for name in order})
        assert list(plans.get(database, "cod", "yearly").steps) == order
