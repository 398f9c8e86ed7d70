"""The one error that the client raises."""


class PlumblineError(Exception):
    """The request was refused or got no answer. For a unit, that is neither a pass nor a fail.

    `code` is one of the service's, or `no_answer`. `status` is the HTTP status of a refusal, or else 0.
    """

    def __init__(self, detail: str, code: str = "no_answer", status: int = 0) -> None:
        super().__init__(detail)
        self.code = code
        self.status = status
