"""The manual's examples run as they are printed, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

from inventory import calculate
from tests.serving import BARNLEDGER, Server

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
GUIDES = [ROOT / "README.md", ROOT / "docs/national.md", ROOT / "docs/integrating.md"]
GUIDES += [ROOT / f"docs/{name}.md" for name in ("groups", "projections", "factors")]


def blocks(language):
    return [
        block
        for page in GUIDES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
    ]


def commands(program):
    found = (re.findall(rf"^{program} .*?(?=^\w|\Z)", block, re.S | re.M) for block in blocks("sh"))
    return [
        shlex.split(each.replace("\\\n", ""), comments=True) for block in found for each in block
    ]


@pytest.mark.parametrize("words", commands("barnledger"), ids=" ".join)
def test_a_command(words, tmp_path):
    (tmp_path / "inventory").symlink_to(ROOT / "inventory")
    # A command may read what the one above it wrote.
    above = commands("barnledger")[: commands("barnledger").index(words)]
    for written, earlier in {each[-1]: each for each in above if "-o" in each}.items():
        if written in words[: words.index("-o") if "-o" in words else None]:
            subprocess.check_call([BARNLEDGER, *earlier[1:]], cwd=tmp_path)
    printed = subprocess.check_output([BARNLEDGER, *words[1:]], cwd=tmp_path)
    assert len((tmp_path / words[-1]).read_bytes() if "-o" in words else printed) > 500


def test_the_requests():
    with Server() as server:
        for words in commands("curl"):
            address, _, body = words[1:]
            body = (ROOT / body[1:]).read_bytes() if body.startswith("@") else body
            assert (
                server.ask(f"POST {address.removeprefix('http://127.0.0.1:8000')}", body)[0] == 200
            )
    assert len(commands("curl")) > 2


def test_the_python_and_the_file_of_factors():
    for block in blocks("python"):
        exec(block, {})
    rabbits = [{"country": "ITA", "category": "rabbits", "population": 1}]
    assert (
        calculate(rabbits, factors=blocks("csv")[0].encode())["lines"][0]["emission_kg"] == 0.07768
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]
