"""Work on many pages, which lie in files, folders and archives.

`listing` finds the `inputs`, and `jobs` reads one page at a time in a worker process. `results`
knows where each one's results lie, which are done, and what may be replaced.
"""
