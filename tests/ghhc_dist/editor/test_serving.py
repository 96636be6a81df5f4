"""Who may reach the editor, and that no edit is lost."""

import json
import signal
import socket
import subprocess
import sys
import zipfile
from io import BytesIO

import psutil
import pytest

from ghhc_dist import InputError, OptionError, OutputError, check, edit, load_run
from ghhc_dist.editor.downloads import DOWNLOADS
from tests.editing import ANN, BO, MEAL, TEA, WASH, Client

JSON = {"Content-Type": "application/json"}


def served(run, **options):
    return edit(run, browser=False, wait=False, **options)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_only_its_own_page_on_this_computer_is_answered(editor, client):
    listening = [c.laddr for c in psutil.Process().net_connections() if c.status == "LISTEN"]
    assert [ip for ip, port in listening if port == editor.port] == ["127.0.0.1"]
    home, own = client.address.path, client.address.netloc
    response, page = client.send("GET", home)
    assert response.status == 200 and b"default-src 'none'" in page
    assert response.getheader("Cache-Control") == "no-store"
    assert "frame-ancestors 'none'" in response.getheader("Content-Security-Policy")

    undo = f"{home}run/edit", json.dumps({"action": "undo", "revision": 0})
    refused = [
        client.send("GET", "/"),
        client.send("GET", f"{home[:-2]}/"),
        client.send("GET", "/%C3%A9/"),
        client.send("GET", home, Host=f"example.test:{editor.port}"),
        client.send("GET", home, Host="127.0.0.1:1"),
        client.send("POST", *undo, **JSON, Origin="http://example.test"),
        client.send("POST", *undo, **JSON, Origin="http://127.0.0.1:1"),
        client.send("POST", *undo, **JSON, Origin="null"),
    ]
    assert {response.status for response, _ in refused} == {403}
    assert not any(b"Ida" in body or home.encode() in body for _, body in refused)
    assert client.send("POST", *undo, **JSON, Origin=f"http://{own}")[0].status == 200
    assert client.send("POST", *undo, **{"Content-Type": "text/plain"})[0].status == 415
    assert client.send("POST", undo[0], **JSON, **{"Content-Length": "70000"})[0].status == 413


@pytest.mark.parametrize(
    "wrong",
    [
        {"action": "drop"},
        {"care": 99},
        {"care": -1},
        {"care": 0.5},
        {"day": ["Mon"]},
        {"caregiver": BO},
        {"scope": "year"},
        {"to": None},
        {"to": {"day": "Mon", "caregiver": BO, "start": float("nan")}},
        {"to": {"day": "Tue", "caregiver": ANN}},
    ],
)
def test_a_bad_request_is_refused_in_words_and_changes_nothing(client, wrong):
    move = {"action": "move", "day": "Mon", "care": WASH, "caregiver": ANN}
    move["to"] = {"day": "Mon", "caregiver": BO}
    assert client("edit", 400, **move | wrong)["error"].endswith(".")
    assert client("state") == client.state


def test_a_tab_that_is_behind_is_refused(editor, client):
    other = Client(editor.url)
    client.move("Mon", TEA, ANN, BO)
    assert "another tab" in other("edit", 409, action="undo")["error"]
    assert "another tab" in other("save", 409)["error"]
    assert ("Mon", TEA, BO) in other.visits()


def test_a_killed_editor_goes_on_where_it_was(run):
    command = [sys.executable, "-m", "ghhc_dist", "edit", run, "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = json.loads("".join(iter(server.stdout.readline, "}\n")) + "}")["url"]
            client = Client(url)
            first = client.visits()
            client.move("Mon", TEA, ANN, BO, 850.25)
            client.edit("pin", day="Mon", care=WASH, caregiver=ANN, scope="all")
            client.edit("leave_out", day="Mon", care=MEAL, caregiver=BO)
            client.edit("undo")
            state = client("state")
            with pytest.raises(OutputError, match="open in another"):
                served(run)
        finally:
            server.send_signal(signal.SIGKILL)
    (journal,) = run.with_name("run.edits").glob("*.jsonl")
    with journal.open("a") as file:
        file.write('{"label": "cut sh')
    with served(run) as editor:
        client = Client(editor.url)
        assert client.state == state and editor.url != url
        assert client.edit("redo")["totals"]["unserved"] == 2
        for _ in range(3):
            client.edit("undo")
        assert client.visits() == first
    journal.write_text("nonsense\n")
    with pytest.raises(InputError, match="damaged"):
        served(run)


def test_saving_writes_a_checked_run_and_spares_the_one_opened(run, editor, client):
    before = contents(run)
    client.move("Mon", WASH, ANN, BO, 540)
    assert "not saved" in client("save", 400)["error"] and not editor.saved
    client("save", allowBreaches=True)
    client.edit("undo")
    client.move("Mon", TEA, ANN, BO, 850.25)
    client.edit("pin", day="Mon", care=TEA, caregiver=BO)
    answer = client("save")
    assert [path.name for path in editor.saved] == ["run-edited", "run-edited-2"]
    broken, saved = map(load_run, editor.saved)
    assert "travel" in broken.breaches["rule"].to_pylist() and saved.breaches is None
    assert check(saved.instance, saved).ok and answer["isSaved"]
    assert saved.front["money"][0].as_py() == pytest.approx(answer["totals"]["money"], abs=1e-3)
    assert [(pin.care, pin.start) for pin in saved.instance.problem.pins] == [(TEA, 850.25)]
    assert saved.changes["care_id"].to_pylist() == ["tea"]
    assert contents(run) == before


def test_a_named_output_is_renewed_only_if_the_editor_wrote_it(run, stored_run, tmp_path):
    for output in (run, run / "inside", tmp_path, stored_run):
        with pytest.raises(OutputError):
            served(run, output=output, overwrite=output != stored_run)
    for start in (850, 870):
        with served(run, output=tmp_path / "new") as editor:
            (client := Client(editor.url)).move("Mon", TEA, ANN, ANN, start)
            client("save")
        assert start in load_run(tmp_path / "new").visits["start"].to_pylist()


def test_the_command_says_what_it_cannot_use_and_leaves_nothing(ghhc, run, tmp_path):
    assert "does not exist" in ghhc("edit", tmp_path / "none", status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "already in use" in ghhc("edit", run, "--port", port, status=2).stderr
    with pytest.raises(OptionError, match="port"):
        served(run, port=70000)
    served(run).close()
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_every_export_holds_the_unsaved_plan(client):
    client.move("Mon", TEA, ANN, BO, 855)
    dating = {"week": "2027-03-01", "timezone": "Europe/Rome"}
    assert "Monday" in client("download", 400, format="ics")["error"]
    assert "lat and lon" in client("download", 400, format="geojson")["error"]
    files = {k: client("download", format=k, **dating) for k in DOWNLOADS if k != "geojson"}
    assert b"14:15" in files["csv"] and b"connect-src 'none'" in files["report"]
    with zipfile.ZipFile(BytesIO(files["ics"])) as calendars:
        assert b"20270301T1" in calendars.read("bo.ics")
    assert zipfile.is_zipfile(BytesIO(files["xlsx"])) and b"pay" in files["payroll"]
