"""Requests as slow or unusual clients send them."""

import contextlib
import http.client
import json
from urllib.parse import urlsplit

from urllib3 import encode_multipart_formdata

from tests.processes import PATIENCE_SECONDS


@contextlib.contextmanager
def begun(call, method, route, headers):
    """A request of which only the headers have been sent."""
    connection = http.client.HTTPConnection(urlsplit(call.url).netloc, timeout=PATIENCE_SECONDS)
    with contextlib.closing(connection):
        connection.putrequest(method, f"/api/v1/{route}")
        for name, value in {"Authorization": f"Token {call.token}", **headers}.items():
            connection.putheader(name, value)
        connection.endheaders()
        yield connection


def send_chunked(call, method, route, content, content_type="application/json"):
    headers = {"Content-Type": content_type, "Transfer-Encoding": "chunked"}
    with begun(call, method, route, headers) as connection:
        middle = len(content) // 2
        for chunk in (content[:middle], content[middle:], b""):
            connection.send(b"%x\r\n%s\r\n" % (len(chunk), chunk))
        answer = connection.getresponse()
        return answer.status, json.loads(answer.read())


def text_upload(size, letter=b"a"):
    """The body, and its content type."""
    return encode_multipart_formdata({"file": ("notes.txt", letter * size)})
