"""Bodies that come in chunks, in part or slowly, to each of the web servers."""

import contextlib
import json
import signal
import socket
import urllib.request
import uuid

import pytest

from tests.compose import SERVICES, Api, service, web
from tests.processes import BIN, fetch, free_port, is_listening, program, running, serving, wait_for
from tests.services.raw_http import begun, send_chunked, text_upload

# What `caddy reverse-proxy` does, except that the command itself cannot keep to loopback.
CADDYFILE = """{
    admin off
}
http://127.0.0.1:%d {
    bind 127.0.0.1
    reverse_proxy %s
}
"""


@contextlib.contextmanager
def plain_gunicorn(env):
    port = free_port()
    command = [BIN / "gunicorn", "cmms.wsgi", "--bind", f"127.0.0.1:{port}", "--threads", "2"]
    with running(command, env=env | {"HOME": env["CMMS_DATA_DIR"]}, cwd=env["CMMS_DATA_DIR"]) as output:
        wait_for(lambda: output() and is_listening(port))
        yield f"http://127.0.0.1:{port}"


@contextlib.contextmanager
def embedded(env):
    with serving(env=env) as (url, _output):
        yield url


@contextlib.contextmanager
def caddy(upstream, folder):
    assert SERVICES["https"]["command"].startswith("caddy reverse-proxy --from")
    port = free_port()
    (folder / "Caddyfile").write_text(CADDYFILE % (port, upstream))
    home = {"HOME": str(folder)}
    with running([program("caddy"), "run"], cwd=folder, env=home) as output:
        wait_for(lambda: output() and is_listening(port))
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="module", params=[plain_gunicorn, web, embedded])
def call(request, new_installation):
    env, token = new_installation()
    with request.param(env) as url:
        yield Api(url, token)


def new_asset(call):
    return call.made("assets", site=1, code=uuid.uuid4().hex[:8], name="Pump")


@pytest.mark.lowest
def test_a_chunked_patch_changes_the_record(call):
    route = f"assets/{new_asset(call)}/"
    send_chunked(call, "PATCH", route, b'{"name": "Feed pump"}')
    assert call(route)[1]["name"] == "Feed pump"


def test_a_chunked_delivery_receives_only_what_it_names(call):
    part = call.made("parts", site=1, code="SEAL", name="Seal")
    store = call.made("stores", site=1, name="Quay")
    supplier = call.made("companies", site=1, name="Seals Ltd", is_supplier=True)
    lines = [{"part": part, "quantity": 10, "price": 1}]
    route = f"purchase-orders/{call.made('purchase-orders', store=store, supplier=supplier, lines=lines)}/"
    call(f"{route}ask/", {})
    call(f"{route}approve/", {})
    delivery = json.dumps({"lines": [{"part": part, "quantity": 3}]}).encode()
    status, purchase = send_chunked(call, "POST", f"{route}receive/", delivery)
    assert status == 200, purchase
    assert float(purchase["lines"][0]["received"]) == 3


def test_a_chunked_file_arrives_whole(call):
    route = f"assets/{new_asset(call)}/attachments/"
    _status, attachment = send_chunked(call, "POST", route, *text_upload(3_000_000))
    assert call(f"attachments/{attachment['id']}/")[1] == b"a" * 3_000_000


@pytest.mark.lowest
def test_a_chunked_body_is_held_to_the_size_limit(call):
    content = json.dumps({"name": "a" * 2_630_000}).encode()
    assert send_chunked(call, "PATCH", f"assets/{new_asset(call)}/", content)[0] == 413


def test_a_form_that_is_cut_short_changes_nothing(call):
    route = f"assets/{new_asset(call)}/"
    headers = {"Content-Type": "application/x-www-form-urlencoded", "Content-Length": len("name=Feed+pump")}
    with begun(call, "PATCH", route, headers) as connection:
        connection.send(b"name=Fee")
        connection.sock.shutdown(socket.SHUT_WR)
        # An answer, or the end of the connection.
        connection.sock.recv(1)
    assert call(route)[1]["name"] == "Pump"


def test_slow_uploads_behind_caddy_hold_up_nobody(new_installation, tmp_path):
    env, token = new_installation()
    with contextlib.ExitStack() as stack:
        # With two processes, one may take all the uploads and leave the other free by chance.
        upstream = stack.enter_context(web(env, "--workers", "1"))
        url = stack.enter_context(caddy(upstream, tmp_path))
        call = Api(url, token)
        route = f"assets/{new_asset(call)}/attachments/"
        content, content_type = text_upload(600_000)
        headers = {"Content-Type": content_type, "Content-Length": len(content)}
        uploads = [stack.enter_context(begun(call, "POST", route, headers)) for _upload in range(8)]
        for upload in uploads:
            upload.send(content[:100_000])
        assert [fetch(f"{url}/healthz")[0] for _check in range(10)] == [200] * 10
        for upload in uploads:
            upload.send(content[100_000:])
        assert {upload.getresponse().status for upload in uploads} == {201}


def test_a_web_service_that_is_stopped_finishes_the_upload_under_way(new_installation):
    env, token = new_installation()
    port = free_port()
    with service("web", env, "--workers", "1", port=port) as output:
        wait_for(lambda: output() and is_listening(port))
        call = Api(f"http://127.0.0.1:{port}", token)
        content, content_type = text_upload(1000)
        headers = {"Content-Type": content_type, "Content-Length": len(content)}
        with begun(call, "POST", f"assets/{new_asset(call)}/attachments/", headers) as upload:
            # The same process has taken the upload by the time that it answers this.
            assert call("sites/")[0] == 200
            output.signal(signal.SIGTERM)
            wait_for(lambda: "Handling signal: term" in output())
            upload.send(content)
            assert upload.getresponse().status == 201


def test_the_web_service_believes_the_proxy_about_https(new_installation):
    env, _token = new_installation(CMMS_BASE_URL="https://localhost")
    with web(env) as url:
        request = urllib.request.Request(f"{url}/offline/", headers={"X-Forwarded-Proto": "https"})
        opener = urllib.request.OpenerDirector()
        opener.add_handler(urllib.request.HTTPHandler())
        with opener.open(request) as answer:
            assert "Strict-Transport-Security" in answer.headers
