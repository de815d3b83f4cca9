"""`fleetabm explore` as a user meets it: a process, and a browser."""

import http.client
import os
import re
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest
import tomli_w
from playwright.sync_api import expect

import fleetabm
from fleetabm.cli import main
from fleetabm.experiment.replicate import run_replicate

SCRIPT = "<script>alert(1)</script>"
# The command, stopped at the first name that it looks up or address that it calls. Windows's event loop calls itself.
WATCHED = """
import os, signal, sys
from fleetabm.cli import main

def watch(event, details):
    place = {"socket.getaddrinfo": 0, "socket.connect": 1}.get(event)
    if place is not None and "'127.0.0.1'" not in repr(details[place]):
        print("reached for", details, file=sys.stderr, flush=True)
        os._exit(9)

sys.addaudithook(watch)
signal.signal(signal.SIGINT, signal.default_int_handler)  # a test run in the background ignores it
main()
"""


@pytest.fixture(scope="module")
def server(scenario_data, tmp_path_factory):
    data, folder = scenario_data() | {"years": 5}, tmp_path_factory.mktemp("dashboard")
    data["name"] = f"$x$ {SCRIPT} {{{{ 1 + 1 }}}}"
    data["areas"][0]["area"], data["areas"][1]["area"] = SCRIPT, "$x$"
    data["ports"][0]["port"] = data["fleets"]["boats"]["vessels"][0]["port"] = SCRIPT
    data["stocks"]["$x$"] = data["stocks"].pop("fish")
    data["fleets"]["boats"]["catchability"] = {"$x$": 0.0015}
    data["regimes"][SCRIPT] = data["regimes"].pop("closure")
    (path := folder / "odd.toml").write_text(tomli_w.dumps(data), encoding="utf-8")
    # Settings that a user may have for other Solara apps.
    environment = os.environ | {"HOST": "0.0.0.0", "SOLARA_HOST": "0.0.0.0", "UVICORN_HOST": "0.0.0.0"}
    environment |= {"SOLARA_ASSETS_PROXY": "false", "solara_telemetry_mixpanel_enable": "1", "SOLARA_HOME": str(folder)}
    environment["no_proxy"] = "*"  # a proxy on loopback would get past the watch
    command = [sys.executable, "-c", WATCHED, "explore", path, "--no-browser", "--seed", "5", "--set", "years=2"]
    errors = folder / "errors.txt"
    with errors.open("wb") as file, subprocess.Popen(command, env=environment, stdout=-1, stderr=file) as process:
        try:
            found = next(filter(None, (re.search(rb"http://127.0.0.1:(\d+)/", line) for line in process.stdout)), None)
            assert found, errors.read_text(encoding="utf-8")
            scenario = fleetabm.load_scenario(path).with_settings({"seed": 5, "years": 2})
            yield SimpleNamespace(
                process=process, address=found[0].decode(), port=int(found[1]), scenario=scenario, errors=errors
            )
        finally:
            process.kill()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, label, option):
    page.locator(".v-select", has=page.get_by_label(label, exact=True)).click()
    page.get_by_role("option", name=option, exact=True).click()


def test_it_steps_and_each_control_gives_the_numbers_of_a_run(server, visit):
    tab, dialogs = visit(server.address), []
    page, today = tab.page, tab.page.locator(".today")
    page.on("dialog", lambda dialog: dialogs.append(dialog.message))
    expect.set_options(timeout=30_000)

    def shows(regime, settings, year=2021):
        tables = run_replicate(server.scenario.with_settings(settings), regime, 1, fleetabm.Vessel)
        profit = tables["economics"].to_pandas().set_index("year")["profit"][year]
        expect(page.locator("tr", has_text="Profit (money)").locator("td").nth(2)).to_have_text(f"{profit:,.0f}")
        return profit

    expect(page.locator("h1")).to_have_text(f"{server.scenario.name} (synthetic data)")
    press(page, "Step")
    expect(today).to_have_text("Up to 2021-01-31")
    choose(page, "Step by", "year")
    press(page, "Step")
    profits = [shows(SCRIPT, {})]
    expect(page.locator("th").nth(2)).to_have_text(SCRIPT)

    page.locator(".effort-map path").first.click(position={"x": 9, "y": 9})
    expect(page.locator(".v-chip")).to_have_text(SCRIPT)
    choose(page, "Areas to close", "$x$")
    page.keyboard.press("Escape")
    press(page, "Close")
    expect(page.locator(".change > span")).to_have_text(f"From 2021, close '{SCRIPT}', '$x$'")
    choose(page, "Regime", "baseline")
    rules = [{"kind": "closure", "areas": [SCRIPT, "$x$"]}]
    profits += [shows("baseline", settings := {"regimes.baseline.rules": rules})]

    page.get_by_label("Price change").fill("20")
    press(page, "Set price")
    profits += [shows("baseline", settings := settings | {"stocks.$x$.price": 1800})]

    page.get_by_label("TAC (t").fill("1,500")
    press(page, "Set TAC")
    expect(page.locator("aside .caution")).to_contain_text("no commas")
    page.get_by_label("TAC (t").fill("150")
    press(page, "Set TAC")
    profits += [shows("baseline", settings | {"rules": [{"kind": "quota", "stock": "$x$", "tonnes": 150}]})]
    assert len(set(profits)) == 4

    page.get_by_role("button", name="Undo").last.click()
    shows("baseline", settings)
    press(page, "Reset")
    expect(today).to_contain_text("The start of 2021")
    press(page, "▶")
    expect(today).to_have_text("Up to 2022-12-31, the end of the run")
    shows("baseline", settings, 2022)

    page.evaluate("solara.renderKatex()")  # Solara calls it once, in a race with the first drawing
    assert not page.locator(".katex, .explore script").count() and "west-1" not in page.content()
    assert tab.errors == tab.outside == dialogs == []


def test_it_listens_on_loopback_alone(server):
    # On Windows, a venv's Python is a launcher, and the server is its child.
    started = psutil.Process(server.process.pid)
    connections = [each for process in (started, *started.children(True)) for each in process.net_connections()]
    assert [tuple(each.laddr) for each in connections if each.status == "LISTEN"] == [("127.0.0.1", server.port)]


def status(server, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    try:
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        return connection.getresponse().status
    finally:
        connection.close()


def test_it_refuses_the_pages_of_other_sites(server):
    assert status(server) == status(server, Host=f"localhost:{server.port}") == 200
    assert status(server, Host=f"other.invalid:{server.port}") == status(server, Origin="http://other.invalid") == 403
    path = "/jupyter/api/kernels/test/channels?session_id=test"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade |= {"Sec_WebSocket_Key": "A" * 22 + "==", "Cookie": "solara-session-id=test"}
    assert status(server, path, Origin=server.address[:-1], **upgrade) == 101
    assert status(server, path, Origin="http://other.invalid", **upgrade) == 403


def test_a_missing_asset_is_not_downloaded(server):
    assert status(server, "/_solara/cdn/absent/file.js") == 404


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C there would reach the test run too")
def test_ctrl_c_ends_it_quietly(server):
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(30) == 0
    assert server.errors.read_text(encoding="utf-8") == ""


def refused(capsys, *arguments):
    with pytest.raises(SystemExit, match=r"^2$"):
        main(["explore", *arguments, "--no-browser"])
    return capsys.readouterr().err


def test_a_bad_scenario_or_a_port_in_use_is_explained(capsys):
    assert "Check the name" in refused(capsys, "absent.toml")
    assert "Did you mean 'years'" in refused(capsys, "synthetic-bank", "--set", "yaers=2")
    assert "fewer than 61 vessels" in refused(capsys, "synthetic-bank", "--set", "outputs.min_vessels=61")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use. Choose another" in refused(capsys, "synthetic-bank", "--port", str(port))


def test_a_missing_extra_is_explained(capsys, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setitem(sys.modules, "solara.server", None)
    assert 'pip install ".[explore]"' in refused(capsys, "synthetic-bank")
