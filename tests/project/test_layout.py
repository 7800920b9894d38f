"""The order of imports, which pyproject.toml states, and what docs/architecture.md says of the source."""

import ast
import re
import tomllib

import jinja2
import pytest
from support import FOLDERS, ROOT, copy_package, python

LINT = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(sys.argv[1], no_cache=True))"


def lint(package):
    return python("-c", LINT, ROOT / "pyproject.toml", cwd=package.parent, check=False)


def test_imports_run_one_way(tmp_path):
    done = lint(copy_package(tmp_path))
    assert done.returncode == 0 and ", 0 broken" in done.stdout, done.stdout + done.stderr


# A file, a line to add to it, and the complaint.
WRONG = [
    ("runtime/v2.py", "from ..generator import pipeline", "runtime is not allowed to import heisenrho.generator"),
    ("runtime/jit/records.py", "def f():\n    from ..tiers import direct", "jit is not allowed to import"),
    ("generator/derive/gates.py", "from .. import formulas", "derive.gates -> heisenrho.generator.formulas "),
    ("generated/rho2.py", "from heisenrho.runtime.tiers import direct", "generated is not allowed to import"),
    ("states/ring.py", "from ..runtime.families import su2", "states.ring -> heisenrho.runtime.families.su2 "),
    ("generator/pipeline.py", "from .families.su2 import kernels", "pipeline -> heisenrho.generator.families.su2"),
    ("_loose.py", "", "heisenrho._loose"),
]


def test_each_wrong_import_and_a_loose_module_are_noticed(tmp_path):
    package = copy_package(tmp_path)
    for file, line, _ in WRONG:
        with (package / file).open("a") as source:
            source.write(f"{line}\n")
    done = lint(package)
    assert done.returncode == 1
    assert [complaint for *_, complaint in WRONG if complaint not in " ".join(done.stdout.split())] == [], done.stdout


def test_every_package_is_listed_for_the_install():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    folders = {path.parent.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")}
    assert {".".join(["heisenrho", *folder.parts]).replace(".api", "") for folder in folders} == set(listed)


def test_every_module_says_what_it_is_for():
    sources = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    assert sources and [path for path in sources if not ast.get_docstring(ast.parse(path.read_text("utf-8")))] == []


@pytest.mark.parametrize("template", sorted((ROOT / "templates").glob("*.jinja")), ids=lambda path: path.name)
def test_templates_have_named_holes_only(template):
    nodes = list(jinja2.Environment().parse(template.read_text("utf-8")).find_all(jinja2.nodes.Node))
    assert {type(node).__name__ for node in nodes} <= {"Output", "TemplateData", "Name", "Filter", "Const"}
    assert {node.name for node in nodes if isinstance(node, jinja2.nodes.Filter)} <= {"indent"}


@pytest.mark.parametrize("page", sorted((ROOT / "docs").glob("*.md")), ids=lambda path: path.name)
def test_the_files_that_the_docs_name_exist(page):
    named = re.findall(rf"\b(?:{'|'.join(FOLDERS)}|tests)/[\w/]*(?:\.py)?", page.read_text("utf-8"))
    assert [name for name in named if not (ROOT / name).exists()] == []
