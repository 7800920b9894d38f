"""What MkDocs needs from outside docs/: the README as the first page, the files that pages link to, and the source."""

import re
import shutil
import tomllib
from pathlib import Path
from typing import Any

from mkdocs.plugins import event_priority
from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
LINKED = [
    "CHANGELOG.md",
    "CITATION.cff",
    "CONTRIBUTING.md",
    "LICENSE",
    "generator/formulas.py",
    "examples/*.py",
    "examples/*.ipynb",
]


@event_priority(100)
def on_config(config: Any) -> None:
    """mkdocstrings reads one folder for each package, so the five source folders are copied as pip would place them."""
    target = ROOT / "build" / "docs"
    shutil.rmtree(target, ignore_errors=True)
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    for package, folder in folders.items():
        shutil.copytree(ROOT / folder, target.joinpath(*package.split(".")), ignore=shutil.ignore_patterns("*.json"))


def on_files(files: Any, config: Any) -> None:
    files.append(File.generated(config, "index.md", abs_src_path=str(ROOT / "README.md")))
    for path in (path for pattern in LINKED for path in ROOT.glob(pattern)):
        files.append(File.generated(config, path.relative_to(ROOT).as_posix(), abs_src_path=str(path)))


def on_page_markdown(markdown: str, **others: Any) -> str:
    """On the site, the pages and those files share one folder."""
    return re.sub(r"\]\((?:\.\./|docs/)", "](", markdown)
