"""What the pad and `review` share: a server on loopback that answers only its own page."""

import logging
import socket
from typing import Any

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, make_server

from hwrkit.errors import HwrkitError, explain

log = logging.getLogger(__name__)

MAX_REQUEST_BYTES = 1 << 20
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class ConflictError(HwrkitError):
    """What a request would change is no longer as its sender saw it."""


def serve(app: Flask, port: int) -> None:
    """Print the address, and answer until the program is stopped."""
    with open_server(app, port) as server:
        print(f"http://127.0.0.1:{server.port}/", flush=True)
        log.info("open that address in a browser; Ctrl-C stops the server")
        server.serve_forever()


def open_server(app: Flask, port: int) -> BaseWSGIServer:
    """Bind a server to 127.0.0.1, without starting it. Port 0 takes any free one."""
    if not 0 <= port < 65536:
        raise HwrkitError(f"--port is {port}. Use 0 to 65535.")
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise HwrkitError(
            f"port {port} is taken or not allowed. Choose another with --port."
        ) from None
    with listener:
        return make_server("127.0.0.1", listener.getsockname()[1], app, True, fd=listener.fileno())


def guarded_app(first_page: str) -> Flask:
    """Make an app that serves `static/`, with that page at /, and gives errors as JSON."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES

    @app.before_request
    def refuse_other_sites() -> None:
        # A foreign Host is a name that was rebound to this machine.
        host = request.headers.get("Host", "")
        if host.partition(":")[0] not in ("127.0.0.1", "localhost"):
            abort(403, "Open the page at the address that was printed.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "The server answers only its own page.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(HTTPException)
    def explain_http(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 400

    @app.errorhandler(ConflictError)
    def explain_conflict(error: ConflictError) -> tuple[Response, int]:
        return jsonify(error=str(error)), 409

    @app.errorhandler(HwrkitError)
    @app.errorhandler(OSError)
    @app.errorhandler(RecursionError)
    def explain_bad_input(error: Exception) -> tuple[Response, int]:
        return jsonify(error=explain(error)), 400

    @app.get("/")
    def page() -> Response:
        return app.send_static_file(first_page)

    return app


def field_of(body: Any, name: str, kind: type) -> Any:
    if not (isinstance(body, dict) and type(body.get(name)) is kind):
        raise HwrkitError(f"the request lacks '{name}'. Reload the page.")
    return body[name]
