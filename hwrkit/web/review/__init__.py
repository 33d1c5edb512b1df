"""Proofreading in the browser.

`server` has the routes, and `proofs` the pages that are being corrected.
"""
