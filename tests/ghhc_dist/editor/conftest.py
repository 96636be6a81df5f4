import pytest

from ghhc_dist import edit
from tests.editing import Client, editable_result


@pytest.fixture
def run(tmp_path, request):
    getattr(request, "param", editable_result)().save(tmp_path / "run")
    return tmp_path / "run"


@pytest.fixture
def editor(run):
    with edit(run, browser=False, wait=False) as editor:
        yield editor


@pytest.fixture
def client(editor):
    return Client(editor.url)
