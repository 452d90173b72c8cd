"""The error for input that cannot be used."""


class InputError(ValueError):
    """Bad or unsupported input. The message names the cause and the place."""


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that no terminal obeys them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
