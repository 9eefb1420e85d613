import csv
import io

import pytest

from tests.harness.fishery import fishery_csv, fit
from tests.harness.replies import fault, refused


def test_a_stock_is_created_once_and_keeps_the_fields_that_are_left_out(client):
    created = client.http.put("/v1/stocks/cod.27.47d20", json={"name": "Cod", "biomass_unit": "t"})
    again = client.http.put("/v1/stocks/cod.27.47d20")
    changed = client.http.put("/v1/stocks/cod.27.47d20", json={"name": None, "area": "North Sea"})
    assert [reply.status_code for reply in (created, again, changed)] == [201, 200, 200]
    assert again.json() == created.json()
    assert client.get("/v1/stocks/cod.27.47d20") == created.json() | {"name": None, "area": "North Sea"}


def test_a_stock_refuses_an_unknown_field_and_a_bad_slug(client):
    assert fault(client.http.put("/v1/stocks/hake", json={"unit": "t"}))["pointer"] == "/unit"
    assert fault(client.http.put("/v1/stocks/two words"))["parameter"] == "stock"
    assert "PUT /v1/stocks/hake" in refused(client.http.get("/v1/stocks/hake"), 404)


def test_pages_of_stocks_join_up(client):
    for number in range(5):
        client.put_stock(f"paged-{number}")
    pages = [client.get("/v1/stocks", limit=2)]
    while pages[-1]["next"]:
        pages.append(client.get("/v1/stocks", limit=2, cursor=pages[-1]["next"]))
    assert [item for page in pages for item in page["items"]] == client.get("/v1/stocks", limit=500)["items"]
    assert len(pages) >= 3


def test_a_stock_with_assessments_goes_only_by_cascade(client, stock):
    job = client.submit(stock, fit(), wait=True)
    assert "cascade=true" in refused(client.http.delete(f"/v1/stocks/{stock}"), 409)
    assert client.http.delete(f"/v1/stocks/{stock}?cascade=true").status_code == 204
    refused(client.http.get(job["links"]["self"]), 404)
    refused(client.http.get(f"/v1/stocks/{stock}/series/fishery"), 404)


def test_new_values_make_a_version_and_the_old_one_stays(client, stock):
    path = f"/v1/stocks/{stock}/series/fishery"
    same = client.http.put(path, content=fishery_csv().replace(b"\n", b"\r\n"))
    longer = client.http.put(path, content=fishery_csv(26))
    assert [(r.status_code, r.json()["version"]) for r in (same, longer)] == [(200, 1), (201, 2)]
    assert [len(client.get(path, **query)["data"]) for query in ({}, {"version": 1})] == [26, 25]
    assert client.get(f"/v1/stocks/{stock}/series")["items"] == [longer.json()]
    assert "version 3" in refused(client.http.get(path, params={"version": 3}), 404)


@pytest.mark.parametrize(
    "upload",
    [
        {"files": {"file": ("catch.csv", fishery_csv())}},
        {"content": fishery_csv(), "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"content": fishery_csv(), "headers": {"Content-Type": "application/json"}},
    ],
)
def test_a_file_is_read_however_it_is_sent(client, stock, upload):
    assert client.http.put(f"/v1/stocks/{stock}/series/fishery", **upload).status_code == 200


@pytest.mark.parametrize(
    "upload",
    [
        {"files": {"file": ("a.csv", fishery_csv())}, "data": {"kind": "table"}},
        {"files": {"one": ("a.csv", fishery_csv()), "two": ("b.csv", fishery_csv())}},
        {"content": b"not a form", "headers": {"Content-Type": "multipart/form-data; boundary=x"}},
        {"content": b"not a form", "headers": {"Content-Type": "multipart/form-data"}},
    ],
)
def test_a_form_must_hold_one_file_and_no_more(client, stock, upload):
    assert "one file" in fault(client.http.put(f"/v1/stocks/{stock}/series/more", **upload))["detail"]


def test_a_bad_cell_is_named(client, stock):
    content = b"year,catch\n2000,10\n2001,lots\n2002,12\n2003,13\n"
    found = fault(client.http.put(f"/v1/stocks/{stock}/series/bad", content=content))
    assert (found["row"], "lots" in found["detail"], "column" in found) == (3, True, True)


@pytest.mark.parametrize(
    "asked", [{"params": {"format": "csv"}}, {"headers": {"Accept": "text/csv, */*;q=0.1"}}]
)
def test_a_series_comes_back_as_csv_with_the_same_values(client, stock, asked):
    path = f"/v1/stocks/{stock}/series/fishery"
    reply = client.http.get(path, **asked)
    assert reply.headers["content-type"].startswith("text/csv")
    assert len(list(csv.DictReader(io.StringIO(reply.text)))) == 25
    assert client.http.put(path, content=reply.content).status_code == 200
