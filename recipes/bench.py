"""Scores a run from a Python test bench: python bench.py MODEL SERIAL RUN.csv

Exits with 0 if the unit passes, 1 if it fails, and 2 if there is no verdict.
"""

import csv
import os
import sys
import uuid
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

URL = os.environ.get("PLUMBLINE_URL", "http://127.0.0.1:8080")

session = requests.Session()
session.headers["Authorization"] = "Bearer " + os.environ.get("PLUMBLINE_KEY", "")
# Repeating a POST is safe, because its request_id is recorded only once.
retry = Retry(5, backoff_factor=0.5, status_forcelist=[429, 502, 503, 504], allowed_methods=None)
session.mount(URL, HTTPAdapter(max_retries=retry))


def score(model: str, serial: str, columns: dict[str, list[float]]) -> dict[str, Any]:
    """Raises unless there is a verdict, so that an error can never pass a unit."""
    body: dict[str, Any] = {
        "columns": columns,
        "serial": serial,
        "request_id": str(uuid.uuid4()),
        "steps": False,
    }
    response = session.post(f"{URL}/v1/models/{model}/score", json=body, timeout=30)
    if not response.ok:
        # A proxy's own errors are not JSON.
        raise RuntimeError(f"{response.status_code}: {response.text}")
    answer: dict[str, Any] = response.json()
    return answer


def measure(path: str) -> dict[str, list[float]]:
    """Stands in for your data acquisition."""
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


def main() -> int:
    try:
        model, serial, path = sys.argv[1:]
        result = score(model, serial, measure(path))
    except Exception as error:  # Python's own exit code would be 1, as for a bad unit.
        print(f"no verdict: {error}", file=sys.stderr)
        return 2
    print(result["verdict"], result["p_value"], result["summary"])
    return 0 if result["passed"] else 1


if __name__ == "__main__":
    sys.exit(main())
