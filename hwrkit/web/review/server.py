"""The routes of `review`. Pages and lines are numbered from 0."""

from collections.abc import Sequence

from flask import Flask, Response, abort, jsonify, request

from hwrkit.web.guards import field_of, guarded_app
from hwrkit.web.review.proofs import Proof


def make_app(proofs: Sequence[Proof]) -> Flask:
    app = guarded_app("review.html")

    def proof(page: int) -> Proof:
        return proofs[page] if page < len(proofs) else abort(404, "There is no such page.")

    @app.get("/pages")
    def names() -> Response:
        return jsonify(names=[each.source.place for each in proofs])

    @app.get("/pages/<int:page>")
    def lines(page: int) -> Response:
        return jsonify(proof(page).describe())

    @app.get("/pages/<int:page>/image")
    def picture(page: int) -> Response:
        return Response(proof(page).picture(), mimetype="image/jpeg")

    @app.get("/pages/<int:page>/lines/<int:line>/image")
    def line_picture(page: int, line: int) -> Response:
        return Response(proof(page).line_picture(line), mimetype="image/jpeg")

    @app.post("/pages/<int:page>/lines/<int:line>")
    def correct(page: int, line: int) -> Response:
        proof(page).correct(line, field_of(request.json, "text", str))
        return jsonify(saved=True)

    return app
