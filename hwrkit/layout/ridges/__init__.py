"""Find lines as the ridges of the blurred ink, by classical filters that know no script.

`tracing` follows the middle of each line, `columns` joins the pieces in reading order, and
`outlines` gives each line its polygon and baseline. `segmenter` chains them. A *spacing* is the
distance from one line of writing to the next, and most lengths are in spacings.
"""
