"""Metrics."""

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from cardumen_service.access import TheCaller

router = APIRouter(tags=["Operating"])


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request, caller: TheCaller) -> PlainTextResponse:
    """Requests and jobs, for Prometheus."""
    if caller.reach is not None:
        raise HTTPException(
            403, "Metrics count the jobs of every stock, and need a key that reaches them all."
        )
    return PlainTextResponse(
        generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4
    )
