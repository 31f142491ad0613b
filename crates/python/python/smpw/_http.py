"""Requests to `smpw serve`, and its refusals as exceptions."""

import http.client
import json
import selectors
import threading
from typing import Any
from urllib.parse import SplitResult, urlencode

from . import _native, exceptions
from .exceptions import Error, InputError, ModelFault, ServiceError

# Longer than the service lets a request wait for a busy simulation, unless `--max-call-time` is a minute or more.
_PATIENCE = 150


class Service:
    """One connection for each thread, kept open. It follows no redirect and uses no proxy, so the token stays put."""

    def __init__(self, address: SplitResult, token: str | None) -> None:
        if token and not (token.isascii() and token.isprintable()):
            raise InputError("a token has only printable ASCII characters")
        self._address = address
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._own = threading.local()

    def request(self, method: str, route: str, body: bytes | None = None, **query: object) -> Any:
        """What a route under /v1 answers: bytes, or what its JSON holds."""
        given = urlencode({key: value for key, value in query.items() if value is not None})
        kind = "application/octet-stream" if method == "PUT" else "application/json"
        connection = self._connection()
        try:
            target = f"{self._address.path}/v1/{route}?{given}"
            connection.request(method, target, body, {**self._headers, "Content-Type": kind})
            response = connection.getresponse()
            data = response.read()
        except (OSError, http.client.HTTPException) as cause:
            connection.close()
            raise ServiceError(f"cannot reach smpw at {self._address.geturl()}: {cause}") from None
        except BaseException:
            # After Ctrl-C, the answer that is still to come must not pass for that of the next request.
            connection.close()
            raise
        answer = json.loads(data) if response.getheader("Content-Type") == "application/json" else data
        if response.status < 300:
            return answer
        if isinstance(answer, dict) and "kind" in answer and response.status != 401:
            raise exception(answer)
        cause_text = "it wants the right token" if response.status == 401 else f"its status is {response.status}"
        raise ServiceError(f"{self._address.geturl()} has refused the request: {cause_text}")

    def close(self) -> None:
        self._connection().close()

    def _connection(self) -> http.client.HTTPConnection:
        if not hasattr(self._own, "connection"):
            kind = http.client.HTTPSConnection if self._address.scheme == "https" else http.client.HTTPConnection
            self._own.connection = kind(self._address.netloc, timeout=_PATIENCE)
        connection: http.client.HTTPConnection = self._own.connection
        if connection.sock is not None:
            # The service closes a connection that has been idle, which makes it readable.
            with selectors.DefaultSelector() as selector:
                selector.register(connection.sock, selectors.EVENT_READ)
                has_ended = bool(selector.select(0))
            if has_ended:
                connection.close()
        return connection


def exception(failure: dict[str, Any]) -> Error:
    """What a simulation in this process would have raised."""
    message = failure["message"]
    if failure["kind"] == "exception":
        return exceptions._named(failure["exception"])(_native.printable(message))
    if failure["kind"] == "fault":
        return ModelFault(message, model=failure.get("model"), time=failure.get("time", 0.0))
    return InputError(message) if failure["kind"] == "input" else ServiceError(message)
