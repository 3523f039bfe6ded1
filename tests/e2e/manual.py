"""Reads the pages of the manual."""

import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page: Path) -> Iterator[tuple[str, str, str]]:
    """The language and the text of each code block, and the rest of the page."""
    text = page.read_text(encoding="utf-8")
    for found in BLOCK.finditer(text):
        yield found[1], found[2], text[found.end() :]


def file_name(scenario: str) -> str:
    """The commands of a page call its latest scenario after its name."""
    name = re.match(r"name: ([\w-]+)\n", scenario)
    return f"{name[1] if name else 'model'}.yaml"


def example(saltus, page: str, name: str) -> Path:
    """Saves the scenario of that name."""
    texts = {file_name(text): text for _, text, _ in blocks(ROOT / "docs" / page)}
    return saltus.write(texts[f"{name}.yaml"], f"{name}.yaml")
