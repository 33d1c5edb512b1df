"""The pad's routes. It listens on loopback, and answers only its own page."""

import logging
import socket
from typing import Any

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, make_server

from hwrkit.errors import HwrkitError
from hwrkit.io.samples import Ink
from hwrkit.pad.session import Session

MAX_REQUEST_BYTES = 1 << 20
MAX_LETTERS, MAX_LABEL = 64, 100
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def open_server(session: Session, port: int) -> BaseWSGIServer:
    """Bound to 127.0.0.1, and not yet serving. Port 0 takes any free one."""
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise HwrkitError(
            f"port {port} is taken or not allowed. Choose another with --port."
        ) from None
    with listener:
        return make_server(
            "127.0.0.1", listener.getsockname()[1], make_app(session), True, fd=listener.fileno()
        )


def make_app(session: Session) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES

    @app.before_request
    def refuse_other_sites() -> None:
        # A foreign Host is a name that was rebound to this machine.
        host = request.headers.get("Host", "")
        if host.partition(":")[0] not in ("127.0.0.1", "localhost"):
            abort(403, "Open the pad at the address that it printed.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "The pad answers only its own page.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(HTTPException)
    def explain_http(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 400

    @app.errorhandler(HwrkitError)
    @app.errorhandler(OSError)
    @app.errorhandler(RecursionError)
    def explain(error: Exception) -> tuple[Response, int]:
        return jsonify(error=str(error)), 400

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/status")
    def status() -> Response:
        return jsonify(session.status())

    @app.post("/read")
    def read() -> Response:
        letters = _field(request.json, "letters", list)
        if len(letters) > MAX_LETTERS:
            raise HwrkitError(f"a word has at most {MAX_LETTERS} letters. Start a new one.")
        inks = [_ink(letter) for letter in letters]
        return jsonify(session.read(inks, [letter.get("label") for letter in letters]))

    @app.post("/teach")
    def teach() -> Response:
        label = _field(request.json, "label", str).strip()
        if not (0 < len(label) <= MAX_LABEL and label.isprintable()):
            raise HwrkitError(f"a label is 1 to {MAX_LABEL} printable characters. Type one.")
        session.teach(_ink(request.json), label)
        return jsonify(session.status())

    return app


def _ink(body: Any) -> Ink:
    return Ink(_field(body, "strokes", list), body.get("box"))


def _field(body: Any, name: str, kind: type) -> Any:
    if not (isinstance(body, dict) and isinstance(body.get(name), kind)):
        raise HwrkitError(f"the request lacks '{name}'. Reload the page.")
    return body[name]
