"""Load from wrk, and the baseline's server."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from service import Client, Json, encode


def requests_a_second(url: str, body: Json, folder: Path, seconds: int = 5) -> float:
    script = folder / "post.lua"
    script.write_text(f'wrk.method = "POST"\nwrk.body = [==[{encode(body).decode()}]==]\n')
    command = ["wrk", "--threads=1", "--connections=32", f"--duration={seconds}s", f"--script={script}", url]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rate = re.search(r"Requests/sec:\s+(\S+)", output)
    if rate is None or "Non-2xx" in output or "Socket errors" in output:
        raise RuntimeError(output)
    return float(rate[1])


@contextmanager
def baseline_serving(model: Json, folder: Path) -> Iterator[Client]:
    """Two workers with one BLAS thread each, which is their fastest setting."""
    (folder / "model.json").write_bytes(encode(model))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "uvicorn", "baseline:app", "--workers=2", "--log-level=warning"]
    command += ["--host=127.0.0.1", f"--port={port}", f"--app-dir={Path(__file__).parent}"]
    environment = {**os.environ, "BASELINE_MODEL": str(folder / "model.json"), "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, env=environment) as process:
        try:
            for _ in range(300):
                try:
                    Client(port).send("GET", "/docs")
                    break
                except ConnectionError:
                    time.sleep(0.1)
            # The first answer came from one worker, and the other may still be starting.
            time.sleep(2)
            yield Client(port)
        finally:
            process.terminate()
