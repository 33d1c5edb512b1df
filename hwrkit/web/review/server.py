"""The routes of `review`.

Those under /proofs name a page by its key and a line by its id, and a change by the version that
its sender saw. Those under /pages number both from 0, and are for scripts.
"""

import io
from functools import partial
from typing import Any

import numpy as np
from flask import Flask, Response, abort, jsonify, request, send_file

from hwrkit.collection.results import is_proofread
from hwrkit.document.elements import Line, Page
from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.text.normal_forms import tidy_text
from hwrkit.web.guards import ConflictError, field_of, guarded_app
from hwrkit.web.review import correcting, showing
from hwrkit.web.review.finding import Finder
from hwrkit.web.review.folder import Folder
from hwrkit.web.review.form_file import save_form, stored_form
from hwrkit.web.review.learning import Learner
from hwrkit.web.review.proof import CHANGED, Proof, content_of, digest
from hwrkit.web.review.shaping import Shaper

SHOWN_SIDE = 2000  # pixels, of a page under /pages
THUMBNAIL_SIDE = 160
RELEASED_FILES = {"review.js": "review/main.js", "review.css": "review/review.css"}


def make_app(folder: Folder, minutes: float | None = None) -> Flask:
    """Make the app. `minutes` is how long learning takes, by default according to the lines."""
    app = guarded_app("review/index.html")
    _add_proofs(app, folder)
    _add_folder(app, folder, Finder(folder), Learner(folder, minutes))
    _add_numbered(app, folder)
    for released, file in RELEASED_FILES.items():
        app.add_url_rule(f"/static/{released}", released, partial(app.send_static_file, file))
    return app


def _proof(folder: Folder, key: str) -> Proof:
    return folder.get(key) or abort(404, "This page is not among those that review now serves.")


def _add_proofs(app: Flask, folder: Folder) -> None:
    proof_of = partial(_proof, folder)

    def line_of(key: str, name: str) -> Line:
        page = proof_of(key).page(folder.reader)
        return page.lines[correcting.index_of(page, name)]

    @app.get("/proofs/<key>")
    def described(key: str) -> Response:
        proof = proof_of(key)
        answer = showing.described(proof, proof.page(folder.reader))
        folder.read_ahead(proof)
        return jsonify(answer)

    @app.get("/proofs/<key>/image")
    def scan(key: str) -> Response:
        return _image(showing.as_jpeg(proof_of(key).picture))

    @app.get("/proofs/<key>/thumbnail")
    def thumbnail(key: str) -> Response:
        file, number = proof_of(key).scan
        return _image(showing.as_jpeg(file.picture(number), THUMBNAIL_SIDE))

    @app.get("/proofs/<key>/line")
    def line_image(key: str) -> Response:
        line = line_of(key, request.args["id"])
        return _image(showing.line_picture(proof_of(key), line, "around" in request.args))

    @app.post("/proofs/<key>/readings")
    def readings(key: str) -> Response:
        line = line_of(key, _field("id", str))
        text, word = _field("text", str), _field("word", int)
        return jsonify(
            readings=showing.other_readings(folder.model, proof_of(key).lit, line, text, word)
        )

    @app.post("/proofs/<key>/text")
    def text(key: str) -> Response:
        edit = partial(
            correcting.with_text,
            name=_field("id", str),
            seen=_field("seen", str),
            text=_field("text", str),
            is_checked=_field("checked", bool),
        )
        proof = proof_of(key)
        changed = proof.change(folder.reader, edit, request.json.get("goes_on") is True)
        return jsonify(showing.described(proof, changed))

    @app.post("/proofs/<key>/<any(draw, reshape, delete, split, join, move, turn):action>")
    def shape(key: str, action: str) -> Response:
        proof = proof_of(key)

        def edit(page: Page) -> Page:
            if digest(content_of(page)) != _field("seen", str):
                raise ConflictError(CHANGED)
            return _shaped(Shaper(page, proof, folder.reader), action)

        return jsonify(showing.described(proof, proof.change(folder.reader, edit)))

    @app.post("/proofs/<key>/<any(undo, redo):action>")
    def undo(key: str, action: str) -> Response:
        proof = proof_of(key)
        restored = proof.undo(folder.reader, _field("seen", str), action == "redo")
        return jsonify(showing.described(proof, restored))

    @app.route("/proofs/<key>/form", methods=["GET", "POST"])
    def form(key: str) -> Response:
        if request.method == "POST":
            save_form(proof_of(key), _field("fields", list), _field("seen", str))
        return jsonify(stored_form(proof_of(key)))


def _shaped(shaper: Shaper, action: str) -> Page:
    if action == "draw":
        return shaper.drawn(_corners())
    if action == "turn":
        return shaper.turned(_field("turn", int) // 90 * 90)
    index = correcting.index_of(shaper.page, _field("id", str))
    return {
        "reshape": lambda: shaper.reshaped(index, _corners()),
        "delete": lambda: shaper.deleted(index),
        "split": lambda: shaper.split(index, _field("at", int)),
        "join": lambda: shaper.joined(index),
        "move": lambda: shaper.moved(index, _field("step", int)),
    }[action]()


def _add_folder(app: Flask, folder: Folder, finder: Finder, learner: Learner) -> None:
    @app.get("/proofs")
    def listing() -> Response:
        pages = [{"key": proof.key, "name": proof.name} for proof in folder.in_order]
        saved = [proof for proof in folder.in_order if is_proofread(proof.path)]
        last = max(saved, key=lambda proof: proof.path.stat().st_mtime_ns, default=None)
        return jsonify(pages=pages, last=last and last.key)

    @app.get("/progress")
    def progress() -> Response:
        return jsonify(pages={key: each._asdict() for key, each in folder.progress().items()})

    @app.post("/search")
    def search() -> Response:
        return jsonify(finder.find(_field("query", str)))

    @app.get("/export/<any(text, pdf, alto):format_name>")
    def export(format_name: str) -> Response:
        key = request.args.get("key")
        proofs = [_proof(folder, key)] if key else folder.in_order
        content, suffix = folder.exported(proofs, format_name)
        stem = (proofs[0].path.stem if key else folder.home.resolve().name) or "pages"
        name = tidy_text(stem.encode(errors="replace").decode()) + suffix
        return send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    @app.route("/learning", methods=["GET", "POST"])
    def learning() -> Response:
        if request.method == "POST" and _field("start", bool):
            learner.start()
        return jsonify(learner.status())


def _add_numbered(app: Flask, folder: Folder) -> None:
    def proof(page: int) -> Proof:
        return (
            folder.proofs[page]
            if page < len(folder.proofs)
            else abort(404, "There is no such page.")
        )

    def line_in(page: Page, number: int) -> Line:
        if number >= len(page.lines):
            raise HwrkitError(f"the page has no line {number + 1}. Reload it.")
        return page.lines[number]

    @app.get("/pages")
    def names() -> Response:
        return jsonify(names=[each.name for each in folder.proofs])

    @app.get("/pages/<int:page>")
    def lines(page: int) -> Response:
        return jsonify(showing.described(proof(page), proof(page).page(folder.reader)))

    @app.get("/pages/<int:page>/image")
    def picture(page: int) -> Response:
        return _image(showing.as_jpeg(proof(page).picture, SHOWN_SIDE))

    @app.get("/pages/<int:page>/lines/<int:line>/image")
    def line_picture(page: int, line: int) -> Response:
        return _image(
            showing.line_picture(proof(page), line_in(proof(page).page(folder.reader), line))
        )

    @app.post("/pages/<int:page>/lines/<int:line>")
    def correct(page: int, line: int) -> Response:
        text = tidy_text(_field("text", str))
        proof(page).change(
            folder.reader,
            lambda old: correcting.with_line(
                old, line, correcting.checked(line_in(old, line), text)
            ),
        )
        return jsonify(saved=True)


def _field(name: str, kind: type) -> Any:
    return field_of(request.json, name, kind)


def _corners() -> Array:
    try:
        corners = np.array(_field("corners", list), float)
    except (TypeError, ValueError, OverflowError):
        corners = np.zeros(0)
    if corners.shape != (4, 2) or not np.isfinite(corners).all():
        raise HwrkitError("the request has no four corners. Reload the page.")
    return corners


def _image(jpeg: bytes) -> Response:
    return Response(jpeg, mimetype="image/jpeg")
