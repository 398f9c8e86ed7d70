"""Training and scoring."""

import json
import os
import time
import uuid
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any
from urllib.parse import quote, urlencode

from plumbline._answers import Score, Version
from plumbline._connection import Body, Connection
from plumbline._errors import PlumblineError
from plumbline._runs import Run, Runs, body_of

POLL_SECONDS = 0.2
# As the API spells one of each in a query.
REPEATED_OPTIONS = {"labels": "label", "conditions": "condition"}


class Client:
    """A server or a relay. What is left out comes from the variables that the command reads."""

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        ca_cert: str | os.PathLike[str] | None = None,
        timeout: float = 60,
        retries: int = 5,
    ) -> None:
        url = url or os.environ.get("PLUMBLINE_URL", "http://127.0.0.1:8080")
        key = os.environ.get("PLUMBLINE_KEY", "") if key is None else key
        self._connection = Connection(
            url, key, ca_cert or os.environ.get("PLUMBLINE_CA_CERT"), timeout, retries
        )
        self.url = self._connection.url

    def train(
        self,
        model: str,
        runs: Runs,
        *,
        inputs: Sequence[str] = (),
        conditions: Sequence[str] = (),
        columns: Sequence[str] | None = None,
        read: Mapping[str, object] | None = None,
        **settings: object,
    ) -> Version:
        """Uploads good runs as a new dataset, and waits for the model's next version.

        `columns` names an array's columns, `read` holds options for reading files, and `settings` are
        those of `POST /v1/models`, such as `alpha`.
        """
        dataset = f"{model[:40]}-{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}"
        query = _query({"name": dataset, "inputs": inputs, "conditions": conditions, **(read or {})})
        upload = self._connection.send("POST", f"/v1/datasets?{query}", body_of(runs, columns), False)
        try:
            version = self.request("POST", "/v1/models", {"name": model, "dataset": dataset, **settings})
        except PlumblineError as error:
            if 400 <= error.status < 500:
                self.request("DELETE", f"/v1/datasets/{dataset}")
            raise
        while version["status"] in ("queued", "training"):
            time.sleep(POLL_SECONDS)
            version = self.request("GET", f"{_path_of(model)}/versions/{version['version']}")
        if version["status"] != "ready":
            raise PlumblineError(
                version["error"] or "the training was cancelled", version["error_code"] or "cancelled"
            )
        warnings = _parsed(upload)["warnings"]
        warnings += [warning for warning in version["warnings"] if warning not in warnings]
        return Version({**version, "warnings": warnings})

    def score(
        self,
        model: str,
        run: Run,
        *,
        serial: str | None = None,
        columns: Sequence[str] | None = None,
        **options: object,
    ) -> Score:
        """Judges one run, and raises `PlumblineError` if it gets no verdict.

        `options` are those of the route's query, such as `station`, `tested_at` or `dt`, and the dicts
        `labels` and `conditions`.
        """
        answer = self._score(f"{_path_of(model)}/score", body_of(run, columns), {"serial": serial, **options})
        return Score(answer, self._get)

    def score_batch(
        self, model: str, runs: Runs, *, columns: Sequence[str] | None = None, **options: object
    ) -> list[Score]:
        """The same for several runs. It raises if any gets no verdict, and the others stay recorded."""
        results = self._score(f"{_path_of(model)}/score-batch", body_of(runs, columns), options)["results"]
        for result in results:
            if result["verdict"] == "error":
                raise PlumblineError(result["error"]["detail"], result["error"]["code"])
        return [Score(result, self._get) for result in results]

    def request(self, method: str, path: str, body: Mapping[str, object] | None = None) -> dict[str, Any]:
        """Any other route that takes and gives JSON, such as `request("GET", "/v1/units/SN-7")`."""
        content = Body() if body is None else Body(json.dumps(body).encode())
        return _parsed(self._connection.send(method, path, content, method == "GET") or b"{}")

    def _score(self, path: str, body: Body, options: Mapping[str, object]) -> dict[str, Any]:
        # With a request_id, a repeat gets the first answer and records nothing more.
        request_id = options.get("request_id") or str(uuid.uuid4())
        query = _query({"steps": False, **options, "request_id": request_id})
        return _parsed(self._connection.send("POST", f"{path}?{query}", body, True))

    def _get(self, path: str) -> bytes:
        return self._connection.send("GET", path, Body(), True)


def _path_of(model: str) -> str:
    return f"/v1/models/{quote(model, safe='')}"


def _parsed(answer: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(answer)
    except ValueError:
        parsed = None
    if not isinstance(parsed, dict):
        raise PlumblineError("the answer is not one of Plumbline's; check the URL")
    return parsed


def _query(options: Mapping[str, object]) -> str:
    pairs: list[tuple[str, str]] = []
    for name, value in options.items():
        if isinstance(value, Mapping):
            pairs += [(REPEATED_OPTIONS.get(name, name), f"{key}:{own}") for key, own in value.items()]
        elif isinstance(value, datetime):
            pairs.append((name, str(round(1000 * datetime.timestamp(value)))))
        elif isinstance(value, list | tuple):
            pairs.append((name, ",".join(map(str, value))))
        elif value is not None:
            pairs.append((name, str(value).lower() if isinstance(value, bool) else str(value)))
    return urlencode(pairs)
