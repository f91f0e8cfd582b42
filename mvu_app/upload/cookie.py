"""A random cookie that tells a browser from all others, so that a reload finds its upload."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

NAME = "mvu_browser"


class BrowserCookie:
    """Sets the cookie with the first page. It lasts until the browser closes."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # A page that the browser has cached comes back as 304, with no type.
                if "text/html" in HTTPConnection(scope).headers.get("accept", ""):
                    cookie = f"{NAME}={secrets.token_urlsafe(24)}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("set-cookie", cookie + "; Secure" * (scope["scheme"] == "https"))
            await send(message)

        lacks_it = scope["type"] == "http" and NAME not in HTTPConnection(scope).cookies
        await self.app(scope, receive, with_cookie if lacks_it else send)
