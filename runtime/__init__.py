"""What generated code runs on. A generated module imports from `v2` alone; the rest is private."""

TOO_OLD = (
    "this module has format {}, which heisenrho no longer runs; renew its folder with "
    "`heisenrho generate --out FOLDER --no-verify`, or a spec's module with `heisenrho generate --spec FILE`"
)


def __getattr__(name: str) -> None:
    if name == "v1":  # which a module of format 1 imports
        raise ImportError(TOO_OLD.format(1))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
