"""An index of what the ink of many pages could say.

`store` is its file, `building` reads pages into that, and `searching` answers queries from it.
"""
