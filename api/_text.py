"""The text of a file that a person saved."""

ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]


def decoded(data: bytes) -> str:
    """With plain line ends, and without a byte order mark."""
    from charset_normalizer import from_bytes

    # A table of numbers looks like noise to a detector that is tuned to prose, hence the threshold.
    match = from_bytes(data, cp_isolation=ENCODINGS, threshold=10, preemptive_behaviour=False).best()
    if match is None or "\0" in (text := str(match)):
        raise ValueError("this is not text in UTF-8, UTF-16 or Windows-1252")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
