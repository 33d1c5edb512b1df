"""Read outside formats. Each has a module with `detect(source)` and `read(source, options)`.

A `Source` shows a file, a folder, a zip or a tar as one list of files, so a reader never cares how
its corpus is packed. Readers yield `Record`s, with x to the right and y down.
"""
