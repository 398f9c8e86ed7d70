"""A client for Plumbline, which tells a factory whether a machine still moves like the good ones."""

from plumbline._answers import Score, Version
from plumbline._client import Client
from plumbline._errors import PlumblineError
from plumbline._service import serve

__all__ = ["Client", "PlumblineError", "Score", "Version", "serve"]
