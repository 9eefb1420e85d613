"""Reads the API's refusals."""


def refused(reply, status):
    """The `detail` of a reply that must be a problem document with this status."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == status
    return reply.json()["detail"]


def fault(reply, status=422):
    """The one entry of a refusal's `errors`."""
    refused(reply, status)
    (only,) = reply.json()["errors"]
    return only
