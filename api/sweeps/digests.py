"""A digest of Python objects that sees the code of their functions, and the values that those hold."""

import io
import pickle
import secrets
import sys
import sysconfig
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from heisenrho.runtime.support.files import digest

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")})


def _is_installed(module: str | None) -> bool:
    """Such code is known by its name. What a user is working on is not."""
    name = module or "__main__"
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    is_known = name.partition(".")[0] in (*sys.stdlib_module_names, "heisenrho")
    return name != "__main__" and (is_known or file.startswith(_LIBRARIES))


def _names(code: CodeType) -> Iterator[str]:
    """The globals and the attributes that it reads, also in its inner functions."""
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names(inner) if isinstance(inner, CodeType) else ()


def _held_by(function: FunctionType) -> list[Any]:
    names = sorted(set(_names(function.__code__)))
    held = [function.__globals__[name] for name in names if name in function.__globals__]
    held += [cell.cell_contents for cell in function.__closure__ or ()]
    return [*held, function.__defaults__, function.__kwdefaults__, vars(function)]


class _ByContent(pickle.Pickler):
    """Its output is never loaded. Content goes in as an object's state, which may refer back to the object."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            content: Any = value.co_code, value.co_consts, value.co_names
        elif isinstance(value, ModuleType):
            own = {name: each for name, each in vars(value).items() if not name.startswith("__")}
            content = value.__name__ if _is_installed(value.__name__) else own
        elif isinstance(value, FunctionType) and not _is_installed(value.__module__):
            content = value.__code__, _held_by(value)
        elif isinstance(value, type) and not _is_installed(value.__module__):
            content = (
                value.__bases__,
                {name: each for name, each in vars(value).items() if not name.startswith("__") or callable(each)},
            )
        elif callable(value) and not isinstance(value, type | FunctionType) and hasattr(value, "__wrapped__"):
            content = value.__wrapped__  # as of numba's and of functools' decorators
        else:
            return NotImplemented
        return object, (), content


def content_digest(value: Any) -> str:
    """What cannot be read through, such as an open file, gives a digest that equals no other."""
    buffer = io.BytesIO()
    try:
        _ByContent(buffer).dump(value)
    except Exception:  # a user's object may raise anything
        return secrets.token_hex(10)
    return digest(buffer.getvalue())
