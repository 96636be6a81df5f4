import re
import shlex
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import ghhc_dist
from ghhc_dist.research.studies.trial import widened

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "researchers" / "tools.md").read_text(encoding="utf-8")
COLUMNS = (DOCS / "reference" / "output.md").read_text(encoding="utf-8").split("## A study")[1]
SMALL = ["--sizes", 1, "--seeds", 1, "--generations", 1, "--population", 4]


@pytest.mark.parametrize(
    ("name", "setting", "arms"),
    [
        ("variants", "variant", 2),
        ("size", "variant", 2),
        ("grid", "mutation_rate", 16),
        ("continuity", "continuity", 2),
        ("windows", "widening", 3),
        ("fairness", "fair_share", 4),
    ],
)
def test_each_study_writes_runs_a_table_and_a_figure(ghhc, tmp_path, name, setting, arms):
    variants = "plain,alpha" if setting == "variant" else "plain"
    flags = [*SMALL, "--variants", variants, "--balance-time-limit", 0.2]
    printed = ghhc("study", name, "-o", tmp_path, *flags, "--backend", "inline").stdout
    runs = pq.read_table(tmp_path / f"{name}.parquet")
    assert runs.num_rows == len(set(runs["arm"].to_pylist())) == arms
    assert set(runs["preset"].to_pylist()) == {"default" if name == "fairness" else "paper"}
    assert len(set(runs[setting].to_pylist())) > 1
    assert [column for column in runs.column_names if f"`{column}`" not in COLUMNS] == []
    assert f"{min(runs['distance_km'].to_pylist()):,.0f}" in printed or name == "grid"
    assert (tmp_path / f"{name}.md").read_text(encoding="utf-8") in printed
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_only_missing_or_damaged_runs_are_done_and_they_come_out_the_same(tmp_path):
    def run(name, seeds):
        done = []
        flags = {"sizes": [1], "generations": 2, "population": 4, "variants": ["plain"]}
        table = ghhc_dist.study(
            name, tmp_path, seeds=seeds, progress=done.append, backend="inline", **flags
        )
        return len(done), table["distance_km"].to_pylist()

    done, first = run("variants", 1)
    assert done == 1
    assert run("size", 1) == (0, first)
    next((tmp_path / "trials").iterdir()).write_text("damaged")
    assert run("variants", 1) == (1, first)
    assert run("variants", 2)[0] == 1


def test_windows_widen_at_both_ends():
    problem = ghhc_dist.generate(paper=1).problem
    given, wider = problem.cares[0], widened(problem, 30).cares[0]
    assert (wider.earliest, wider.latest) == (given.earliest - 30, given.latest + 30)


@pytest.mark.parametrize(
    "flags", ["--sizes 15", "--sizes 3-1", "--seeds 0", "--variants omega", "--generations 0"]
)
def test_bad_flags_write_nothing(ghhc, tmp_path, flags):
    ghhc("study", "size", "-o", tmp_path / "new", *flags.split(), status=2)
    assert not (tmp_path / "new").exists()


def test_a_folder_of_other_things_is_left_alone(ghhc, tmp_path):
    (tmp_path / "size.md").write_text("mine")
    assert "holds no study" in ghhc("study", "size", "-o", tmp_path, *SMALL, status=2).stderr
    assert (tmp_path / "size.md").read_text() == "mine"


def test_the_commands_on_the_research_page_run(ghhc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)[0].splitlines():
        ghhc(*shlex.split(line)[1:])
    proven, searched = ghhc_dist.metrics("proven", "searched").to_pylist()
    assert proven["igd"] == pytest.approx(0, abs=1e-6)
    assert proven["best_cost"] <= searched["best_cost"] + 1e-6
