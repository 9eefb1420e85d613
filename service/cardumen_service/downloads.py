"""Replies that are files."""

import re

# For the `content` of a route's `responses`.
CSV = {"text/csv": {"schema": {"type": "string"}}}

_QUALITY = re.compile(r";\s*q\s*=\s*([01](?:\.[0-9]*)?)")


def attachment(file_name: str) -> dict[str, str]:
    """The header that names a download. The name is made of slugs and ids, so it needs no escaping."""
    return {"Content-Disposition": f'attachment; filename="{file_name}"'}


def prefers_csv(accept: str) -> bool:
    """Whether an `Accept` header ranks CSV above JSON."""
    quality = {}
    for offer in accept.lower().split(","):
        stated = _QUALITY.search(offer)
        quality[offer.partition(";")[0].strip()] = float(stated[1]) if stated else 1.0
    return quality.get("text/csv", 0) > quality.get("application/json", 0)
