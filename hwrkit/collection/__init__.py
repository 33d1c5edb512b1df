"""Work on many pages, which lie in files, folders and archives.

`inputs` lists them, `jobs` reads one at a time in a worker process, and `results` knows where each
one's results lie, and which are done.
"""
