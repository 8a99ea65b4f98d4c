"""Each page is followed from top to bottom, as a reader would follow it.

Python blocks run in one namespace, and TOML blocks are loaded. `clutch-dem` lines are parsed, and the cheap
ones are run. `<!-- file: NAME -->` above a block saves it, and `<!-- not run: WHY -->` has it only parsed.
"""

import shlex
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from experiments.batch.slurm.settings import SlurmSettings, load_slurm_settings
from experiments.batch.study import load_study
from experiments.case.reading import load_case, parse_settings
from experiments.cli import app
from tests.manual.pages import PAGES, named

COMMANDS = get_command(app).commands
# Their own tests run these: they draw in 3-D, submit jobs, time the machine or simulate many cases.
ONLY_PARSED = {
    "view",
    "doctor",
    "validate",
    "transient",
    "pack",
    "--slurm",
    "--slurm-settings",
    "--verify",
    "dem",
}
# These simulate nothing, so a page must show just what they print.
EXACT = {"model", "size", "startup", "balance"}
STORED_FORMATS = ("result", "frame")


def parsed(command):
    """The command's name and arguments. Raises if it has no such flag, or a case no such key."""
    _, name, *words = shlex.split(command, comments=True)
    if name in ("--help", "--version") or "--help" in words:
        assert name.startswith("--") or name in COMMANDS
        return name, {}
    arguments = COMMANDS[name].make_context(name, words.copy()).params
    for word in words:
        assert not word.startswith("examples/") or Path(word).exists(), f"there is no {word}"
    case = arguments.get("case")
    load_case(case if case and Path(case).exists() else None, parse_settings(arguments.get("settings") or ()))
    return name, arguments


def is_cheap(command, name, arguments):
    inputs = [arguments.get(key) for key in ("case", "study", "data", "folder")]
    dear = arguments.get("model") == "dem" or (name in ("run", "sweep") and "examples/" in command)
    if (dear and "--dry-run" not in command) or ONLY_PARSED & set(command.split()):
        return False
    return all(Path(path).exists() for path in inputs if path)  # Else it names a file of the reader's own.


def follow_command(command, shown, runs):
    name, arguments = parsed(command)
    if runs and is_cheap(command, name, arguments):
        result = CliRunner().invoke(app, shlex.split(command, comments=True)[1:], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        if name in EXACT:
            printed = [line.split() for line in result.output.splitlines()]
            stale = [line for line in shown if line.split() not in [*printed, [], ["..."]]]
            assert not stale, f"`{command}` now prints:\n{result.output}"


def load_toml(text):
    file, tables = Path("block.toml"), tomllib.loads(text)
    file.write_text(text, "utf-8")
    if "sweep" in tables:
        study = load_study(file)
        study.case(study.points[-1])
    elif set(tables) & set(SlurmSettings.model_fields):
        load_slurm_settings(file)
    else:
        load_case(file)


@pytest.mark.parametrize("page", [page for page in PAGES if page.blocks], ids=named)
def test_a_reader_can_follow_the_page(page, desk):
    names = {"__name__": "__main__"}
    for block in page.blocks:
        if block.file:
            Path(block.file).write_text(block.text, "utf-8")
        if block.language == "python":
            code = compile("\n" * block.line + block.text, str(page.path), "exec")
            if block.runs:
                exec(code, names)
        elif block.language == "toml":
            (load_toml if block.runs else tomllib.loads)(block.text)
        for command, shown in block.commands():
            follow_command(command, shown, block.runs)


def test_commands_within_sentences_parse(desk):
    for code in {code for page in PAGES for code in page.inline_code if code.startswith("clutch-dem ")}:
        if len(words := code.split()) > 2:
            parsed(code)
        else:
            assert words[1] in (*COMMANDS, "--help", "--version", *STORED_FORMATS)


@pytest.mark.parametrize(
    "command",
    [
        "clutch-dem spin",
        "clutch-dem run --fast",
        "clutch-dem run --set drum.mm=1",
        "clutch-dem run examples/no",
    ],
)
def test_a_wrong_command_is_caught(command):
    with pytest.raises(Exception, match=r"spin|--fast|drum\.mm|examples/no"):
        parsed(command)
