"""Two pages for a browser on this machine: the drawing pad, and `review` for proofreading.

`guards` has the server that they share, and `static/` their HTML, styles and scripts.
"""
