"""Follows every page of the manual as a reader would. tests/python runs the examples in Python.

A `yaml` block with a `run` key is a whole scenario. A `csv` block is the next such file that the
page names. In a `console` block, each line shown before the first empty one must be printed.
"""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import pytest
from manual import BLOCK, PAGES, ROOT, blocks, file_name
from test_schema import faults

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"

# The other commands install, benchmark, run the tests, or need a cluster or another tool.
RUNNABLE = re.compile(r"(saltus|cut|cc -shared) ")

C_CONTEXT = """
void snippet_%d(saltus_model *model, saltus_run *run, saltus_error *error, FILE *csv, FILE *html) {{
%s
}}
"""

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def commands(language: str, block: str) -> Iterator[tuple[str, str]]:
    """Each command that can be run here, with the output that is shown."""
    if language in ("sh", "console"):
        prompt = r"^\$ " if language == "console" else r"^(?=\S)"
        for step in re.split(prompt, block, flags=re.MULTILINE)[1:]:
            command, shown = step.replace("\\\n", "").split("\n", 1)
            command = re.sub(r"^(tools/run|build/saltus) ", "saltus ", command)
            if RUNNABLE.match(command):
                yield command.partition(" | ")[0], shown


def starts_as_shown(line: str, shown: str) -> bool:
    """Numbers may be rounded. How deep a Zeno tail is followed is the engine's own affair."""
    line, shown = (
        re.sub(r"after \d\d+ events| on native code", "", " ".join(text.split()))
        for text in (line, shown)
    )
    found = re.match(f"({NUMBER})".join(map(re.escape, re.split(NUMBER, shown))), line)
    return found is not None and all(
        float(real) == pytest.approx(float(number), rel=1e-6, abs=half_a_digit(number))
        for real, number in zip(found.groups(), re.findall(NUMBER, shown), strict=True)
    )


def half_a_digit(number: str) -> float:
    digits, _, exponent = number.partition("e")
    return 0.51 * 10 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def follow(saltus, command: str, shown: str) -> None:
    env = {**saltus.env, "PATH": f"{saltus.program.parent}:{saltus.env['PATH']}"}
    done = subprocess.run(
        command, shell=True, cwd=saltus.folder, env=env, capture_output=True, text=True, timeout=300
    )
    ends_badly = re.search(r": zeno at|The condition fails", shown)
    assert done.returncode == (3 if ends_badly else 0), f"{command}\n{done.stderr}"
    # An FMU of a sanitized build rightly warns that it holds the sanitizers' libraries.
    said = re.sub(r".*without their licences.*libasan.*", "", done.stderr)
    assert ("warning" in said) == ("warning" in shown), f"{command}\n{done.stderr}"
    output = done.stdout + done.stderr
    for one in shown.partition("\n\n")[0].splitlines():
        assert any(starts_as_shown(line, one) for line in output.splitlines()), f"{one}\n{output}"


@every_page
def test_the_examples_run_as_shown(saltus, page):
    for folder in ("scenarios", "examples", "engine", "tools"):
        (saltus.folder / folder).symlink_to(ROOT / folder)
    for language, block, rest in blocks(page):
        if language == "csv":
            saltus.write(block, re.search(r"[\w-]+\.csv", rest)[0])
        if language == "yaml" and re.search(r"^run:", block, re.MULTILINE):
            assert faults(block) == []
            assert saltus("run", saltus.write(block, file_name(block))).stderr == ""
        for command, shown in commands(language, block):
            follow(saltus, command, shown)
    for figure in saltus.folder.glob("*.svg"):
        ElementTree.parse(figure)


def test_no_command_escapes_by_standing_in_a_plain_block():
    found = [(kind, text) for page in PAGES for kind, text, _ in blocks(page)]
    assert [text for kind, text in found if not kind and RUNNABLE.match(text)] == []
    assert sum(len(list(commands(*block))) for block in found) >= 40


def test_the_c_snippets_compile_or_quote_the_source(saltus):
    snippets = [text for page in PAGES for kind, text, _ in blocks(page) if kind == "c"]
    rows = [text for text in snippets if text.startswith("X(")]
    tables = "".join(
        (ROOT / "engine" / name).read_text() for name in ("expr/functions.h", "scenario/keys.h")
    )
    for row in rows:
        assert re.sub(r"\s", "", row) in re.sub(r"[\s\\]", "", tables)
    headers = sorted((ROOT / "engine/include/saltus").glob("*.h"))
    source = "#include <stdio.h>\n" + "".join(f"#include <saltus/{h.name}>\n" for h in headers)
    source += "".join(C_CONTEXT % one for one in enumerate(snippets) if one[1] not in rows)
    flags = ["-std=c11", "-Wall", "-Werror", "-fsyntax-only", f"-I{ROOT}/engine/include"]
    subprocess.run(["cc", *flags, saltus.write(source, "snippets.c")], check=True)


def prose(page: Path) -> str:
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_the_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    links = re.findall(r"\]\((docs/[^)#]*\.md)", prose(ROOT / "README.md"))
    assert {ROOT / link for link in links} == set(ROOT.glob("docs/*.md"))
