"""Find where the writing is, without reading it.

A `Segmenter` finds the regions and lines of a page's image, and `ridges/` is one. `sheet` finds the
paper and lays it flat, and `marks` tells the ink from the paper and its rules. `stroke_lines`
groups pen strokes into lines. `form` and `registration` find the boxes of a form.
"""
