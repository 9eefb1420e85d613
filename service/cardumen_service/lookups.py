"""The row that a path names, once the caller is known to reach it. Routes take these as arguments."""

from typing import Annotated

from fastapi import Depends

from cardumen_service.access import TheCaller
from cardumen_service.backend import TheBackend
from cardumen_service.parameters import Id, StockId
from cardumen_store import assessments, runs, stocks
from cardumen_store.tables import Assessment, Run, Stock


def _stock(stock: StockId, backend: TheBackend, caller: TheCaller) -> Stock:
    return stocks.get(backend.database, stock)


def _assessment(id: Id, backend: TheBackend, caller: TheCaller) -> Assessment:
    assessment = assessments.get(backend.database, id)
    caller.require(assessment.stock)
    return assessment


def _run(id: Id, backend: TheBackend, caller: TheCaller) -> Run:
    run = runs.get(backend.database, id)
    caller.require(run.stock)
    return run


TheStock = Annotated[Stock, Depends(_stock)]
TheAssessment = Annotated[Assessment, Depends(_assessment)]
TheRun = Annotated[Run, Depends(_run)]
