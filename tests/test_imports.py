"""No files import each other in a circle, not even inside functions or for types alone."""

from graphlib import CycleError, TopologicalSorter

import grimp

from cluster.workers import PACKAGES


def circle(*packages):
    graph = grimp.build_graph(*packages, cache_dir=None)
    # The public names load on first use, so that file imports nothing when it is imported.
    modules = graph.modules - {"ghhc_dist"}
    imports = {name: graph.find_modules_directly_imported_by(name) - {name} for name in modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return " imports ".join(reversed(error.args[1]))
    return None


def test_the_source_has_no_circle():
    assert circle(*{"ghhc_dist", "benchmarks", *PACKAGES}) is None


def test_a_circle_through_a_function_is_found(tmp_path, monkeypatch):
    (tmp_path / "ring").mkdir()
    files = {"__init__": "", "a": "import ring.b", "b": "def late():\n    import ring.a"}
    for name, source in files.items():
        (tmp_path / "ring" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert "ring.b imports ring.a" in circle("ring")
