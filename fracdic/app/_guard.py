"""Who may talk to the app: only this computer's browser, at the app's own address, with its token."""

import secrets
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse

# Nothing is fetched from elsewhere, and no other page may frame this one. NiceGUI needs inline scripts and eval.
_POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'"


class Guard:
    """Wraps every request and socket. The token in the first address is exchanged for a cookie."""

    def __init__(self, app: Any, port: int, token: str) -> None:
        self.app, self._token, self._cookie = app, token, f"fracdic_{port}"
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self._token.encode())

    def _objection(self, request: HTTPConnection) -> str | None:
        host = request.headers.get("host")
        if host not in self._hosts:
            return "fracdic answers only at its own address."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "fracdic answers only its own page."
        if not (self._is_token(request.query_params.get("token")) or self._is_token(request.cookies.get(self._cookie))):
            return "Open the whole address that `fracdic app` printed, with its token."
        return None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        async def send_marked(message: Any) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.append("set-cookie", f"{self._cookie}={self._token}; HttpOnly; SameSite=Lax; Path=/")
                headers.setdefault("content-security-policy", _POLICY)
                headers["referrer-policy"], headers["x-content-type-options"] = "same-origin", "nosniff"
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif (objection := self._objection(HTTPConnection(scope))) is None:
            await self.app(scope, receive, send_marked)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before the handshake, this answers 403
        else:
            await PlainTextResponse(objection, 403)(scope, receive, send)
