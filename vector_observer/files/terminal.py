"""Text from a file, made safe to print."""


def printable(line: str) -> str:
    """Names come from files: keep their control characters away from the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
