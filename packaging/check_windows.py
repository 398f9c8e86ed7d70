#!/usr/bin/env python3
"""packaging/check_windows.py WINDOWS_EXE LINUX_BINARY MACHINE: tries the Windows build under Wine.

MACHINE is a folder with train.csv and bad.csv, as for `plumbline benchmark`. Wine 8 needs a
bcryptprimitives.dll beside the program, whose ProcessPrng passes on to RtlGenRandom.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

PATIENCE_SECONDS = 60
TOLERANCE = 1e-6


def run(*command: str) -> str:
    """Exit code 1 is a verdict."""
    result = subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=600)
    assert result.returncode in (0, 1), command
    return result.stdout


@contextmanager
def serving(*command: str) -> Iterator[str]:
    with subprocess.Popen(
        [*command, "--listen", "127.0.0.1:0"], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def fetch(url: str) -> bytes:
    with build_opener(ProxyHandler({})).open(url) as response:
        return bytes(response.read())


def eventually(is_true: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_true():
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.5)


def check_scores(windows: list[str], linux: str) -> int:
    """Returns the number of runs."""
    with serving(*windows, "serve", "--data-dir", "on-windows") as url:
        print(run(*windows, "train", "m", "train.csv", "--url", url))
        Path("m.plumbline").write_bytes(fetch(f"{url}/v1/models/m/versions/1/export"))
        os.mkdir("watched")
        header, *rows = Path("bad.csv").read_text().splitlines()
        first = [row for row in rows if row.split(",")[0] == rows[0].split(",")[0]]
        Path("watched/unit-1.csv").write_text("\n".join([header, *first]))
        print(run(*windows, "watch", "m", "watched", "--once", "--url", url))
        assert json.loads(Path("watched/unit-1.csv.verdict.json").read_text())["verdict"] != "error"
    scoring = ["score", "--json", "--model-file", "m.plumbline", "bad.csv"]
    ours, theirs = (
        [json.loads(line) for line in run(*program, *scoring).splitlines()] for program in (windows, [linux])
    )
    worst = max(abs(10 ** (a["log10_p"] - b["log10_p"]) - 1) for a, b in zip(ours, theirs, strict=True))
    print(f"{len(ours)} p-values differ from those on Linux by at most {worst:.1e} of their size")
    assert worst < TOLERANCE
    return len(ours)


def check_service_as_relay(windows: list[str], linux: str, runs: int) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        relay = f"127.0.0.1:{free.getsockname()[1]}"
    with serving(linux, "serve", "--data-dir", "on-linux") as url:
        run(linux, "train", "m", "train.csv", "--url", url)
        os.mkdir("service")
        Path("service/settings.env").write_text(f"PLUMBLINE_LISTEN={relay}\r\nPLUMBLINE_UPSTREAM={url}\r\n")
        print(run(*windows, "service", "install", "--folder", "service"))
        eventually(lambda: b'"name":"m"' in fetch(f"http://{relay}/v1/models"))
        run(*windows, "score", "m", "bad.csv", "--url", relay)
        eventually(lambda: len(json.loads(fetch(f"{url}/v1/scores?limit=1000"))["items"]) == runs)
        assert b"told the bench" not in fetch(f"{url}/v1/scores?limit=1000")
        print(run(*windows, "service", "uninstall"))
    log = Path("service/plumbline.log").read_text()
    print(log)
    assert log.rstrip().endswith("stopped") and "ERROR" not in log


def main() -> None:
    exe, linux, machine = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.update(WINEPREFIX=f"{folder}/wine", WINEDLLOVERRIDES="mscoree,mshtml=", WINEDEBUG="-all")
        os.environ.update(DATABASE_URL="", RUST_LOG="warn")
        for name in ("train.csv", "bad.csv"):
            shutil.copy(machine / name, name)
        os.mkdir("wine")
        # Wine would end its services with its last program.
        subprocess.run(["wineserver", f"-p{PATIENCE_SECONDS}"], check=True)
        try:
            subprocess.run(["wineboot"], check=True)
            windows = ["wine", str(exe)]
            check_service_as_relay(windows, str(linux), check_scores(windows, str(linux)))
        finally:
            subprocess.run(["wineserver", "-k"])
            subprocess.run(["wineserver", "-w"])


if __name__ == "__main__":
    main()
