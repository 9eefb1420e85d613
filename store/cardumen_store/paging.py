"""Pages that start after a row and not at an offset, so that the last costs as little as the first."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute

from cardumen_store.database import Database

Row = TypeVar("Row")


@dataclass(frozen=True)
class Slice(Generic[Row]):
    """`last` is where the next page starts after, or `None` on the last page."""

    rows: list[Row]
    last: str | None


def fetch_slice(
    database: Database,
    query: Select[Any],
    order: InstrumentedAttribute[Any],
    after: str | int | None,
    limit: int,
    *,
    descending: bool = False,
) -> Slice[Any]:
    """Up to `limit` rows in the order of a unique column."""
    if after is not None:
        query = query.where(order < after if descending else order > after)
    with database.reading() as session:
        rows = list(session.scalars(query.order_by(order.desc() if descending else order).limit(limit + 1)))
    return Slice(rows[:limit], str(getattr(rows[limit - 1], order.key)) if len(rows) > limit else None)
