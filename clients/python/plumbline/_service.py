"""A service of one's own, for a notebook or a trial."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from plumbline._client import Client
from plumbline._errors import PlumblineError


@contextmanager
def serve(data_dir: str | os.PathLike[str] | None = None) -> Iterator[Client]:
    """Runs `plumbline serve` on a free local port. Without `data_dir`, its data goes when it ends."""
    # A bench's settings would point it at the plant's own server or database.
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PLUMBLINE_", "DATABASE_URL"))
    }
    environment.setdefault("RUST_LOG", "error")
    with tempfile.TemporaryDirectory() as temporary:
        command = [
            _command(),
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--data-dir",
            os.fspath(data_dir or temporary),
        ]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                greeting = process.stdout.readline().split() if process.stdout else []
                if not greeting:
                    raise PlumblineError("the service did not start, and has printed the cause")
                yield Client(greeting[-1])
            finally:
                process.terminate()


def _command() -> str:
    """The one that pip installed with this package, even if its environment is not activated."""
    schemes = [sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")]
    folders = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
    command = shutil.which("plumbline", path=os.pathsep.join([*folders, os.environ.get("PATH", "")]))
    if command is None:
        raise PlumblineError("the command `plumbline` is not installed")
    return command
