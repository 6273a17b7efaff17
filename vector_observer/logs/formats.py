"""Tell a recording's format from its content."""

from pathlib import Path


def detect(path: Path) -> str:
    """The name of the module that reads `path`."""
    with path.open("rb") as file:
        head = file.read(8)
    return "broad" if head.startswith((b"MATLAB", b"\x89HDF")) else "csv_reader"
