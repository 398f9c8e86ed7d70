"""Starts a Plumbline process on loopback for a benchmark, and talks to it."""

import http.client
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("PLUMBLINE_BINARY", ROOT / "target/release/plumbline"))

Json = dict[str, Any]


def encode(body: Json) -> bytes:
    return orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)


class Client:
    """One connection to a port on loopback, kept alive."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.connection = http.client.HTTPConnection("127.0.0.1", port)

    def url(self, path: str) -> str:
        return f"http://127.0.0.1:{self.port}{path}"

    def send(self, method: str, path: str, body: bytes = b"") -> tuple[int, bytes]:
        self.connection.request(method, path, body, {"Content-Type": "application/json"})
        response = self.connection.getresponse()
        return response.status, response.read()

    def call(self, method: str, path: str, body: Json | bytes = b"") -> Json:
        status, answer = self.send(method, path, body if isinstance(body, bytes) else encode(body))
        if status >= 300:
            raise RuntimeError(f"{method} {path}: {status} {answer.decode()}")
        parsed: Json = orjson.loads(answer) if answer else {}
        return parsed


class Service(Client):
    def __init__(self, port: int, pid: int, database_url: str, folder: str) -> None:
        super().__init__(port)
        self.pid = pid
        self.database_url = database_url
        self.folder = folder

    def megabytes(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split(field + ":")[1].split()[0]) / 1024

    def peak_megabytes(self) -> float:
        return self.megabytes("VmHWM")

    def processor_seconds(self) -> float:
        user, system = Path(f"/proc/{self.pid}/stat").read_text().split()[13:15]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def upload(self, name: str, dataset: Json) -> None:
        self.send("DELETE", f"/v1/datasets/{name}")
        self.call("POST", f"/v1/datasets?name={name}", dataset)

    def train(self, name: str, settings: Json | None = None) -> Json:
        request = {"name": name, "dataset": name, **(settings or {})}
        return self.call("POST", "/v1/models?wait=true", request)

    def score_all(self, name: str, runs: Sequence[Json], options: Json | None = None) -> list[Json]:
        body = {"trajectories": runs, "steps": False, "record": False, **(options or {})}
        results: list[Json] = self.call("POST", f"/v1/models/{name}/score-batch", body)["results"]
        for result in results:
            if result["verdict"] == "error":
                raise RuntimeError(result["error"]["detail"])
        return results


@contextmanager
def serving(
    database_url: str = "", options: Sequence[str] = (), binary: Path = BINARY, folder: str = ""
) -> Iterator[Service]:
    """With no URL, the data goes to SQLite, in `folder` or else in a temporary one."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = folder or temporary
        command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--data-dir", folder]
        # A benchmark's connection idles while the baseline runs.
        command += ["--client-timeout-seconds", "600", *options]
        environment = {**os.environ, "DATABASE_URL": database_url, "RUST_LOG": "error"}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) as process:
            try:
                assert process.stdout is not None
                yield Service(
                    int(process.stdout.readline().rsplit(":", 1)[1]), process.pid, database_url, folder
                )
            finally:
                process.terminate()
