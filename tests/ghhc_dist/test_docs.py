import re
from importlib import import_module
from pathlib import Path

import pytest

import ghhc_dist
from ghhc_dist.cli import COMMANDS
from ghhc_dist.runs.schemas import ALL_SCHEMAS
from ghhc_dist.suggesting.answer import SCHEMAS as SUGGESTIONS
from instances.diagnosis.wording import Reason

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("table", ALL_SCHEMAS)
def test_every_column_is_described_under_its_table(table):
    section = page("output.md").split(f"## `{table}.parquet`")[1].split("\n## ")[0]
    names = set(ALL_SCHEMAS[table].names) - {"date"}  # which every table has
    assert [name for name in names if f"`{name}`" not in section] == []


def test_every_column_of_a_suggestion_is_described():
    section = page("commands.md").split("## `ghhc suggest")[1].split("\n## ")[0]
    names = [name for columns in SUGGESTIONS.values() for name in columns]
    assert [name for name in names if f"`{name}`" not in section] == []


def test_every_flag_is_described():
    described = set(re.findall(r"--[a-z-]+", page("commands.md")))
    commands = [import_module(f"ghhc_dist.cli.{name}").command for name in COMMANDS]
    flags = {flag for one in commands for p in one.params for flag in (*p.opts, *p.secondary_opts)}
    assert {flag for flag in flags if flag.startswith("--")} - described == set()


def test_the_index_leads_to_every_page():
    index = (ROOT / "docs" / "README.md").read_text(encoding="utf-8")
    pages = [file.relative_to(ROOT / "docs").as_posix() for file in ROOT.glob("docs/*/*.md")]
    assert [name for name in pages if f"({name})" not in index] == []


def test_every_command_name_and_reason_is_described():
    assert [name for name in COMMANDS if f"## `ghhc {name}" not in page("commands.md")] == []
    assert [name for name in ghhc_dist.__all__ if f"`{name}" not in page("api.md")] == []
    assert [reason for reason in Reason if f"`{reason}`" not in page("output.md")] == []


def test_the_api_examples_run(small_week, tmp_path, monkeypatch):
    small_week.rename(tmp_path / "my-week")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page("api.md"), re.DOTALL))
    names = {}
    exec(code.replace("seed=1", "seed=1, backend='inline'"), names)
    assert len(names["roster"]) == 19
    assert names["week"].counts["visits"] == 10


def anchors(file):
    headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_within_the_manual_leads_somewhere():
    dead = []
    for file in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "benchmarks" / "README.md"]:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", file.read_text(encoding="utf-8")):
            name, _, anchor = link.partition("#")
            target = file.parent / name if name else file
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append(f"{file.name}: {link}")
    assert dead == []
