"""The pad's routes."""

import os
from typing import Any

from flask import Flask, Response, jsonify, request

from hwrkit.errors import HwrkitError
from hwrkit.io.samples import Ink
from hwrkit.web.guards import field_of, guarded_app
from hwrkit.web.pad.lessons import Lesson
from hwrkit.web.pad.session import Session
from hwrkit.web.pad.writing import other_readings, read_text

MAX_LETTERS, MAX_LABEL = 64, 100
_JOINERS = dict.fromkeys((0x200C, 0x200D))  # which are invisible, and part of Persian's spelling


def make_app(session: Session) -> Flask:
    app = guarded_app("index.html")

    @app.get("/status")
    def status() -> Response:
        return jsonify(session.status())

    @app.post("/read")
    def read() -> Response:
        letters = field_of(request.json, "letters", list)
        if len(letters) > MAX_LETTERS:
            raise HwrkitError(f"a word has at most {MAX_LETTERS} letters. Start a new one.")
        inks = [_ink(letter) for letter in letters]
        return jsonify(session.read(inks, [letter.get("label") for letter in letters]))

    @app.post("/teach")
    def teach() -> Response:
        session.teach(_lesson(request.json))
        return jsonify(session.status())

    @app.post("/text")
    def text() -> Response:
        return jsonify(read_text(session.line_model(), _ink(request.json)))

    @app.post("/readings")
    def readings() -> Response:
        return jsonify(other_readings(session.line_model(), _ink(request.json)))

    @app.post("/correct")
    def correct() -> Response:
        session.correct(_lesson(request.json))
        return jsonify(session.status())

    @app.post("/take-back")
    def take_back() -> Response:
        session.take_back(field_of(request.json, "sample", str))
        return jsonify(session.status())

    return app


def _lesson(body: Any) -> Lesson:
    """Read a labelled sample. One that has the name of an earlier one replaces that."""
    ink, label = _ink(body), _label(body)
    name = field_of(body, "sample", str) if "sample" in body else os.urandom(12).hex()
    if not (name.isalnum() and len(name) <= MAX_LABEL):
        raise HwrkitError("a sample's name is letters and digits. Reload the page.")
    return Lesson(name, ink, label)


def _label(body: Any) -> str:
    label = field_of(body, "label", str).strip()
    if not (0 < len(label) <= MAX_LABEL and label.translate(_JOINERS).isprintable()):
        raise HwrkitError(f"a label is 1 to {MAX_LABEL} printable characters. Type one.")
    return label


def _ink(body: Any) -> Ink:
    return Ink(field_of(body, "strokes", list), body.get("box"))
