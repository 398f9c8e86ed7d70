"""Requests, and when they may be repeated."""

import http.client
import json
import os
import ssl
import time
from dataclasses import dataclass
from urllib.parse import urlsplit

from plumbline._errors import PlumblineError

BUSY = 429
# After these, as after a broken connection, the request may or may not have taken effect.
UNAVAILABLE = (0, 408, 502, 503, 504)
FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 4.0


@dataclass(frozen=True)
class Body:
    content: bytes = b""
    media_type: str = "application/json"


class Connection:
    """It uses no proxy and follows no redirect, since either would take the key to another host."""

    def __init__(
        self, url: str, key: str, ca_cert: str | os.PathLike[str] | None, timeout: float, retries: int
    ) -> None:
        self.url = url.rstrip("/") if "://" in url else f"http://{url.rstrip('/')}"
        self._address = urlsplit(self.url)
        if self._address.scheme not in ("http", "https"):
            raise ValueError(f"{url} is no http or https URL")
        self._headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self._tls = ssl.create_default_context(cafile=ca_cert) if self._address.scheme == "https" else None
        self._timeout = timeout
        self._retries = retries

    def send(self, method: str, path: str, body: Body, may_be_repeated: bool) -> bytes:
        for attempt in range(self._retries):
            try:
                return self._send_once(method, path, body)
            except PlumblineError as error:
                if error.status != BUSY and not (may_be_repeated and error.status in UNAVAILABLE):
                    raise
            time.sleep(min(FIRST_PAUSE_SECONDS * 2**attempt, LONGEST_PAUSE_SECONDS))
        return self._send_once(method, path, body)

    def _send_once(self, method: str, path: str, body: Body) -> bytes:
        connection = self._open()
        try:
            headers = {**self._headers, "Content-Type": body.media_type}
            connection.request(method, self._address.path + path, body.content, headers)
            response = connection.getresponse()
            answer = response.read()
        except (OSError, http.client.HTTPException) as error:
            raise PlumblineError(f"no answer from {self.url}: {error}") from error
        finally:
            connection.close()
        if not 200 <= response.status < 300:
            raise self._refusal(response.status, answer)
        return answer

    def _open(self) -> http.client.HTTPConnection:
        if self._tls:
            return http.client.HTTPSConnection(self._address.netloc, timeout=self._timeout, context=self._tls)
        return http.client.HTTPConnection(self._address.netloc, timeout=self._timeout)

    def _refusal(self, status: int, answer: bytes) -> PlumblineError:
        try:
            problem = json.loads(answer)
            return PlumblineError(problem["detail"], problem["code"], status)
        except (ValueError, KeyError, TypeError):
            # A proxy's own errors are not Plumbline's JSON.
            return PlumblineError(f"{self.url} answered {status}", status=status)
