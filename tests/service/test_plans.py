import pytest

from tests.harness.fishery import endless_fit, fishery_csv, fit, posterior, risk, slow_fit
from tests.harness.replies import fault, refused
from tests.harness.waiting import wait_for


def put_plan(client, stock, **steps):
    return client.http.put(f"/v1/stocks/{stock}/plans/yearly", json={"steps": steps})


def start_run(client, stock, **headers):
    return client.http.post(f"/v1/stocks/{stock}/plans/yearly/runs", headers=headers)


def ended(client, run):
    return wait_for(lambda: (now := client.get(run["links"]["self"]))["ended_at"] and now, "the run to end")


def step(client, run, name):
    return client.get(f"/v1/assessments/{run['steps'][name]}")


def test_a_plan_runs_each_year_on_the_newest_data(client, stock):
    steps = {"fit": posterior(label="@home"), "quota": risk("@fit")}
    assert [put_plan(client, stock, **steps).status_code for _ in range(2)] == [201, 200]
    assert client.get(f"/v1/stocks/{stock}/plans")["items"][0]["steps"] == steps
    runs = []
    for years in (25, 26):
        client.upload(stock, "fishery", fishery_csv(years))
        reply = start_run(client, stock, Prefer="wait=110")
        runs.insert(0, run := reply.json())
        assert (reply.status_code, run["state"], list(run["steps"])) == (201, "succeeded", ["fit", "quota"])
        assert client.result(step(client, run, "fit")).status.year == 1989 + years
        quota = step(client, run, "quota")
        assert quota["request"]["source"] == run["steps"]["fit"]
        assert quota["request"]["seed"] == client.result(quota).provenance.seed
    assert client.get(f"/v1/stocks/{stock}/plans/yearly/runs")["items"] == runs


def test_every_step_reads_the_data_of_the_moment_when_the_run_began(client, stock):
    prior = {"r": {"prior": "posterior", "assessment": "@first"}}
    put_plan(client, stock, first=slow_fit(), second=posterior(parameters=prior)).raise_for_status()
    run = start_run(client, stock).json()
    client.upload(stock, "fishery", fishery_csv(26))
    assert run["details"]["second"]["stage"] == "waiting"
    assert [used.version for used in client.result(step(client, run, "second")).provenance.series] == [1]


def test_a_failed_step_stops_only_what_needs_it(client, stock):
    # That a risk cannot be the source of a risk is found only once the first has run.
    put_plan(client, stock, fit=fit(), a=risk("@fit"), wrong=risk("@a"), after=risk("@wrong"), b=risk("@fit"))
    run = ended(client, start_run(client, stock).json())
    assert (run["state"], run["verdict"]) == ("failed", None)
    assert [name for name, detail in run["details"].items() if detail["state"] != "succeeded"] == [
        "wrong",
        "after",
    ]
    assert "`source`" in run["details"]["wrong"]["error"]
    assert run["details"]["after"]["error"] == "It needs the step `wrong`, which failed."


def test_steps_run_side_by_side_and_a_cancel_ends_the_rest(client, stock):
    put_plan(client, stock, slow=endless_fit(), after=risk("@slow"), quick=fit())
    run = start_run(client, stock).json()
    client.finish(step(client, run, "quick"))
    run = client.call("POST", run["links"]["cancel"]).json()
    assert run["state"] == "cancelled"
    assert [detail["state"] for detail in run["details"].values()] == ["cancelled", "cancelled", "succeeded"]
    client.call("DELETE", run["links"]["self"])
    assert client.get("/v1/assessments", stock=stock)["items"] == []


def test_a_retried_run_is_the_same_run(client, stock):
    put_plan(client, stock, fit=fit())
    first, second = (start_run(client, stock, **{"Idempotency-Key": "2026"}).json() for _ in range(2))
    assert (first["id"], first["steps"]) == (second["id"], second["steps"])


@pytest.mark.parametrize(
    ("steps", "pointer", "words"),
    [
        ({}, "/steps", "at least 1"),
        ({"quota": risk("@fit"), "fit": fit()}, "/steps/quota/source", "no earlier step"),
        ({"fit": fit(modle="fox")}, "/steps/fit/modle", "Step `fit`"),
        ({"fit": 3}, "/steps/fit", "JSON object"),
        ({"a/b": fit()}, "/steps/a~1b", "cannot name a step"),
        ({f"s{n}": fit() for n in range(101)}, "/steps", "max_steps"),
    ],
)
def test_a_plan_that_cannot_be_right_is_refused(client, stock, steps, pointer, words):
    found = fault(put_plan(client, stock, **steps))
    assert found["pointer"] == pointer
    assert words in found["detail"]
    refused(start_run(client, stock), 404)


def test_a_run_whose_data_are_wrong_queues_nothing(client, stock):
    put_plan(
        client, stock, good=fit(), bad=fit(catch="landings.catch"), quota=risk("@bad")
    ).raise_for_status()
    assert fault(start_run(client, stock))["pointer"] == "/steps/bad/catch"
    assert client.get("/v1/assessments", stock=stock)["items"] == []
