"""One model of a document, for readers, segmenters, the recogniser, `review` and writers.

`elements` has `Page`, `Region`, `Line` and `Word`, and `geometry` works on their polygons.
`formats/` reads and writes them as files. `lighting` and `cropping` get the image of a line out of
its page.

Points are x and y in pixels, from the top left corner of the image.
"""
