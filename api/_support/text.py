"""The text of a file that a person saved."""

import chardet

ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def decoded(data: bytes) -> str:
    """With plain line ends, and without a byte order mark."""
    encoding = chardet.detect(data, include_encodings=ENCODINGS, max_bytes=len(data) + 1)["encoding"]
    if encoding is None or "\0" in (text := data.decode(encoding, "replace")):
        raise ValueError("this is not text in UTF-8, Windows-1252, or UTF-16 with a byte order mark")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
