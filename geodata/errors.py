"""The errors that a user can cure."""


class InputError(ValueError):
    """Bad input: `code` is stable, `field` names the culprit, and the text gives the cause and the cure."""

    def __init__(self, code: str, field: str, message: str, message_zh: str) -> None:
        super().__init__(code, field, message, message_zh)
        self.code = code
        self.field = field
        self.message = message
        self.message_zh = message_zh

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class DataError(InputError):
    """The data directory is missing, damaged or of a newer format."""
