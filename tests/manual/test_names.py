"""The keys, flags and modules that the manual's sentences name are real."""

import re

from experiments.case import Case
from tests.manual.pages import PAGES, ROOT, named
from tests.manual.test_snippets import COMMANDS

FILE_TYPES = {"csv", "data", "dump", "json", "pvd", "png", "py", "stl", "toml", "vtkhdf", "vtp"}
FOR_DEVELOPERS = "docs/architecture.md"


def mentions(pattern):
    return {
        (named(page), found)
        for page in PAGES
        for code in page.inline_code
        for found in re.findall(pattern, code)
    }


def test_case_keys():
    keys = Case.dotted_keys()
    shown = mentions(rf"(?<![\w./])(?:{'|'.join(Case.model_fields)})\.[a-z][\w.]*")
    assert len(shown) > 20
    for page, key in shown:
        is_known = any(f"{known}.".startswith(f"{key}.") for known in keys)
        assert is_known or key.rpartition(".")[2] in FILE_TYPES, (page, key)


def test_flags():
    ours = {
        flag
        for command in COMMANDS.values()
        for option in command.params
        for flag in option.opts + option.secondary_opts
    }
    scripts = "".join(path.read_text("utf-8") for path in (ROOT / "scripts").rglob("*.py"))
    shown = mentions(r"^--[a-z-]+")
    assert len(shown) > 20
    assert {
        (page, flag) for page, flag in shown if flag not in {*ours, "--help"} and f'"{flag}"' not in scripts
    } == set()


def test_the_only_import_name_is_clutch_dem():
    inner = r"(?:dem|experiments|validation|packing)"
    imports = {
        named(page)
        for page in PAGES
        for block in page.blocks
        if re.search(rf"^\s*(from|import) {inner}\b", block.text, re.MULTILINE)
    }
    dotted = {page for page, _ in mentions(r"^(?:dem|experiments|validation)\.(?!json|md)\w")}
    assert imports | dotted <= {FOR_DEVELOPERS}
