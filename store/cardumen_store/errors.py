"""Why the store refuses. Each message is a whole sentence for the user."""


class StoreError(Exception):
    """A refusal of the store."""


class NotFoundError(StoreError):
    """There is no such thing."""


class ConflictError(StoreError):
    """What is stored forbids the change."""


class QueueFullError(StoreError):
    """A key has as many waiting jobs as it may."""
