"""A request's body is received whole before Django sees it.

Django reads as many bytes as Content-Length says. It takes a chunked body for an empty one, and one that was cut
short for a whole one.
"""

import contextlib
import io
import tempfile
from enum import Enum, auto
from typing import IO, Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

from core.disk.errors import is_disk_full

# The key of the WSGI environment under which a `BodyProblem` is left for the middleware to explain.
PROBLEM = "fanal.body_problem"
BLOCK_BYTES = 64 * 1024


class BodyProblem(Enum):
    INCOMPLETE = auto()
    NO_ROOM = auto()


class UnstoredBody(io.BytesIO):
    """Stands for a body that the web server did not keep."""


def largest_body(content_type: str) -> int:
    # It imports models, which are not ready when the web server imports this module.
    from core.middleware.sizes import WITH_FILES

    if content_type.partition(";")[0].strip().lower() == "multipart/form-data":
        return WITH_FILES
    return int(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)


def with_whole_bodies(application: WSGIApplication) -> WSGIApplication:
    # Python finds its temporary folder by writing there, which fails once the disk is full.
    with contextlib.suppress(FileNotFoundError):
        tempfile.gettempdir()

    def receiving(environ: WSGIEnvironment, start_response: StartResponse) -> Any:
        if isinstance(environ["wsgi.input"], UnstoredBody):
            environ[PROBLEM] = BodyProblem.NO_ROOM
        if not _is_still_arriving(environ):
            return application(environ, start_response)
        body = tempfile.SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)  # noqa: SIM115
        try:
            if problem := _receive(environ, body):
                environ[PROBLEM] = problem
            return application(environ, start_response)
        finally:
            # Closing writes what is buffered, for which there may be no room.
            with contextlib.suppress(OSError):
                body.close()

    return receiving


def _is_still_arriving(environ: WSGIEnvironment) -> bool:
    if isinstance(environ["wsgi.input"], io.IOBase) and environ["wsgi.input"].seekable():
        return False  # waitress has it all
    if length := environ.get("CONTENT_LENGTH", ""):
        return bool(length.isdecimal() and 0 < int(length[:18]) <= largest_body(_type_of(environ)))
    return bool(environ.get("wsgi.input_terminated")) and environ["REQUEST_METHOD"] not in ("GET", "HEAD")


def _type_of(environ: WSGIEnvironment) -> str:
    return str(environ.get("CONTENT_TYPE", ""))


def _receive(environ: WSGIEnvironment, body: IO[bytes]) -> BodyProblem | None:
    announced = int(environ.get("CONTENT_LENGTH") or 0)
    # One byte over the limit is enough to be refused for its size.
    most = announced or largest_body(_type_of(environ)) + 1
    size = 0
    has_room = True
    while size < most:
        try:
            block = environ["wsgi.input"].read(min(BLOCK_BYTES, most - size))
        except Exception:  # each web server has its own errors for a broken chunk
            return BodyProblem.INCOMPLETE
        if not block:
            break
        size += len(block)
        # The rest is read even with no room for it, or the sender would not hear the answer.
        has_room = has_room and _store(body, block)
    if size < announced:
        return BodyProblem.INCOMPLETE
    if not has_room:
        return BodyProblem.NO_ROOM
    body.seek(0)
    environ["wsgi.input"] = body
    environ["CONTENT_LENGTH"] = str(size)
    return None


def _store(body: IO[bytes], block: bytes) -> bool:
    try:
        body.write(block)
        body.flush()
    except OSError as error:
        if not is_disk_full(error):
            raise
        return False
    return True
