"""The text of a formulas file, as far as errors need it."""

import ast
import difflib
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.reading.exactness import GUARD, GuardedCalls, refusing_rounded_floats

# What a file can redefine.
FUNCTIONS = (
    "omega",
    "R",
    "L",
    "casimir",
    "offset",
    "thread",
    "denominator",
    "normalisation",
    "density",
    "density_matrix",
)
NAMES = (*FUNCTIONS, "SINGLET", "S_z", "S_plus", "S_minus")


class LocatedError(FormulaError):
    """Its message already starts with the file and the line."""


def _is_float(node: ast.AST) -> bool:
    """Such as 0.5, 2j or 1/2."""
    match node:
        case ast.Constant(float() | complex()):
            return True
        case ast.BinOp(ast.Constant(int()) | ast.UnaryOp(_, ast.Constant(int())), ast.Div(), ast.Constant(int())):
            return True
    return False


def _names_defined_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.ImportFrom):
        return [alias.asname or alias.name for alias in statement.names]
    nodes = list(ast.walk(statement))
    inner = [node.name for node in nodes if isinstance(node, ast.FunctionDef)]
    return inner + [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


class Source:
    def __init__(self, text: str, path: Path, *, is_stored: bool = False) -> None:
        """A text that `is_stored` with its modules was accepted once, so its floats and names are not judged again."""
        self.text, self.path, self._is_stored = text, path, is_stored
        try:
            self.tree = ast.parse(text)
            self._code = compile(text if is_stored else GuardedCalls().visit(ast.parse(text)), str(path), "exec")
        except (SyntaxError, ValueError) as error:
            reason = f"this is not valid Python: {getattr(error, 'msg', error)}"
            raise self._error(getattr(error, "lineno", None), None, reason) from None
        # The statement that defines each name last.
        self._statements = {name: each for each in self.tree.body for name in _names_defined_by(each)}

    def run(self, names: dict[str, Any]) -> None:
        names[GUARD] = refusing_rounded_floats
        exec(self._code, names)

    def _error(self, line: int | None, formula: str | None, reason: str) -> LocatedError:
        place = [str(self.path), *([f"line {line}"] if line else []), *([f"in {formula}"] if formula else [])]
        return LocatedError(f"{', '.join(place)}: {' '.join(reason.split())}")

    def error_in(self, name: str, reason: str) -> LocatedError:
        return self._error(getattr(self._statements.get(name), "lineno", None), name, reason)

    def float_error(self, name: str, reason: str) -> LocatedError:
        """At the float itself, if one is written in that formula or in anything that it names."""
        names = [name]
        for each in names:
            nodes = list(ast.walk(self._statements[each])) if each in self._statements else []
            if lines := [node.lineno for node in nodes if isinstance(node, ast.expr) and _is_float(node)]:
                return self._error(min(lines), name, reason)
            names += sorted({node.id for node in nodes if isinstance(node, ast.Name)}.difference(names))
        return self.error_in(name, reason)

    def check_names(self, known: list[str], redefined: list[str]) -> None:
        """The file has the `known` names of formulas, and has changed those that are `redefined`.

        A name that nothing uses is harmless, unless it was meant to be one of ours.
        """
        if self._is_stored:
            return
        used = {
            node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
        }
        own = [name for name, each in self._statements.items() if not isinstance(each, ast.ImportFrom)]
        left = {name.lower(): name for name in NAMES if name not in redefined}
        for name in own:
            close = difflib.get_close_matches(name.lower(), left, n=1, cutoff=0.75)
            if close and name not in NAMES and (name not in used or not redefined):
                raise self.error_in(name, f"no formula has this name; did you mean {left[close[0]]}?")
        if not redefined and not set(own or known) & set(NAMES):
            reason = f"this file redefines no formula; their names are {', '.join(NAMES)}"
            raise self.error_in(own[-1], reason) if own else self._error(None, None, reason)

    @contextmanager
    def blamed(self, suspects: tuple[str, ...] = ()) -> Iterator[None]:
        """Report errors as one line, with their place in this file.

        `suspects` are the formulas to blame if an error does not say. Without them, an error that never passed through
        this file's code is a fault of heisenrho, and is left as it is.
        """
        try:
            yield
        except LocatedError:
            raise
        except FormulaError as error:
            named = [name for name in error.formulas or suspects if name in self._statements]
            if not named:
                named = [name for name in NAMES if name in self._statements and name != "omega"]
            line = min((self._statements[name].lineno for name in named), default=None) if len(named) < 4 else None
            raise self._error(line, " or ".join(named) if line else None, str(error)) from None
        except (Exception, SystemExit) as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(self.path)]
            reason = f"{type(error).__name__}: {error}"
            if frames:
                formula = next((frame.name for frame in frames if frame.name != "<module>"), None)
                raise self._error(frames[-1].lineno, formula, reason) from error
            if named := [name for name in suspects if name in self._statements]:
                raise self.error_in(named[0], reason) from error
            raise
