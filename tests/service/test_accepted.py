from tests.harness.fishery import fit, new_stock, risk
from tests.harness.replies import fault, refused


def test_only_an_accepted_assessment_is_the_advice(client, stock):
    path = f"/v1/stocks/{stock}"
    chosen, later = (client.finish(client.submit(stock, fit(model=model))) for model in ("schaefer", "fox"))
    assert "accepted" in refused(client.http.get(f"{path}/reference-points"), 404)

    for job in (later, chosen):
        marked = client.call("PUT", f"{path}/accepted", json={"assessment": job["id"]}).json()
    assert client.get(f"{path}/accepted") == marked
    for query in ({}, {"fallback": "latest"}):
        advice = client.get(f"{path}/reference-points", **query)
        assert (advice["assessment"], advice["basis"]) == (chosen["id"], "accepted")
        assert advice["reference_points"] == client.get(chosen["links"]["result"])["reference_points"]

    client.call("DELETE", f"{path}/accepted")
    refused(client.http.get(f"{path}/reference-points"), 404)


def test_the_fallback_passes_over_what_failed_its_checks(client, stock):
    path = f"/v1/stocks/{stock}/reference-points?fallback=latest"
    refused(client.http.get(path), 404)
    sound = client.finish(client.submit(stock, fit()))
    on_a_bound = client.finish(client.submit(stock, fit(parameters={"r": {"min": 0.01, "max": 0.1}})))
    assert on_a_bound["verdict"] == "fail"
    advice = client.get(path)
    assert (advice["assessment"], advice["basis"], advice["verdict"]) == (
        sound["id"],
        "latest",
        sound["verdict"],
    )


def test_what_cannot_be_advice_is_not_accepted(client, stock):
    def accept(job):
        return fault(client.http.put(f"/v1/stocks/{stock}/accepted", json={"assessment": job["id"]}))[
            "detail"
        ]

    foreign = client.finish(client.submit(new_stock(client), fit()))
    assert "has no assessment" in accept(foreign)
    assert "neither reference points" in accept(client.finish(client.submit(stock, risk(foreign["id"]))))
