"""Behind a real nginx."""

import shutil
import socket
import subprocess

import pytest
from manual import blocks
from told_server import wait_until
from web_client import WebClient

CONFIGURATION = """
daemon off; master_process off; pid {0}/pid; error_log stderr; events {{}}
http {{
    access_log off;
    client_body_temp_path {0}; proxy_temp_path {0}; fastcgi_temp_path {0};
    uwsgi_temp_path {0}; scgi_temp_path {0};
    server {{ listen 127.0.0.1:{1}; {2} }}
}}
"""


@pytest.fixture
def nginx(tmp_path):
    if not (program := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        pytest.skip("there is no proxy to test behind: sudo apt install nginx-light")
    started = []

    def start(location, told):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        location = location.replace("8080", str(told.server.port))
        (file := tmp_path / "nginx.conf").write_text(CONFIGURATION.format(tmp_path, port, location))
        started.append(subprocess.Popen([program, "-c", file]))

        def answers():
            assert started[-1].poll() is None
            with socket.socket() as client:
                return client.connect_ex(("127.0.0.1", port)) == 0

        wait_until(answers)
        return port

    yield start
    for process in started:
        process.terminate()
        process.wait()


def test_one_that_adds_no_header_is_refused_without_a_token(serve, nginx):
    told = serve()
    client = WebClient(nginx("location / { proxy_pass http://127.0.0.1:8080; }", told))
    assert client.ask("GET", "/api/fleet")[0] == 403
    assert "set token_file" in client.refusal("stop") and not told.orders


def test_the_manuals_is_served_with_a_token_and_only_so(serve, nginx, token_file):
    (location,), host = blocks("web", "nginx"), {"Host": "fleet.example.org"}
    assert WebClient(nginx(location, serve()), **host).ask("GET", "/api/fleet")[0] == 403
    told = serve(token_file=token_file, host_names=("fleet.example.org",))
    port = nginx(location, told)
    assert WebClient(port, **host).ask("GET", "/api/fleet")[0] == 401
    assert WebClient(port, **host, **told.client.headers).get("fleet")["live"]
