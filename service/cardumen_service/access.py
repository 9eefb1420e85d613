"""Who is calling, and what they may touch."""

from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from cardumen_service.backend import Backend, TheBackend
from cardumen_service.listening import is_loopback
from cardumen_store import keys
from cardumen_store.stocks import reaches
from cardumen_store.tables import SCOPES, Scope

_SCOPE_NEEDED: dict[str, Scope] = {"GET": "read", "POST": "write", "PUT": "write"}
_bearer = HTTPBearer(auto_error=False, scheme_name="key", description="Made by `cardumen keys create`.")


@dataclass(frozen=True)
class Caller:
    """`reach` is the stocks that the key is for, or `None` for all."""

    key_id: str | None
    scope: Scope
    reach: list[str] | None

    def require(self, stock: str) -> None:
        """Refuse a stock out of reach, without naming it or saying whether it exists."""
        if not reaches(self.reach, stock):
            named = ", ".join(f"`{name}`" for name in self.reach or ())
            raise HTTPException(403, f"This key reaches only these stocks: {named}.")


def authorise(
    request: Request,
    backend: TheBackend,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Caller:
    """Guards every route of the API: the key, the scope that the HTTP method needs, and any `{stock}`."""
    caller = _identify(request, backend, credentials.credentials if credentials else None)
    request.state.key_id = caller.key_id
    needed = _SCOPE_NEEDED.get(request.method, "admin")
    if SCOPES.index(caller.scope) < SCOPES.index(needed):
        raise HTTPException(
            403, f"{request.method} needs the scope `{needed}`; this key has `{caller.scope}`."
        )
    if "stock" in request.path_params:
        caller.require(request.path_params["stock"])
    return caller


TheCaller = Annotated[Caller, Depends(authorise)]


def _identify(request: Request, backend: Backend, secret: str | None) -> Caller:
    if secret:
        key = keys.find(backend.database, secret)
        if key is None:
            raise _unauthorised("The key is not known, or was revoked.")
        return Caller(key.id, key.scope, key.stocks)
    if backend.settings.allow_anonymous or (
        backend.open_until_keyed and not keys.ever_made(backend.database)
    ):
        _refuse_other_sites(request, backend)
        return Caller(None, "admin", None)
    raise _unauthorised("Send a key as `Authorization: Bearer KEY`. `cardumen keys create` makes one.")


def _unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def _refuse_other_sites(request: Request, backend: Backend) -> None:
    """With no key, any web page that the user opens could call the service, or point its own name at it."""
    settings = backend.settings
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name) and name not in map(str.lower, settings.allowed_hosts):
        raise HTTPException(
            403, "Without a key, `Host` must be a loopback address or a name in CARDUMEN_ALLOWED_HOSTS."
        )
    welcome = {f"http://{host}", f"https://{host}", *settings.cors_origins}
    if origin and not welcome & {origin, "*"}:
        raise HTTPException(403, "Without a key, pages of other sites must be in CARDUMEN_CORS_ORIGINS.")
