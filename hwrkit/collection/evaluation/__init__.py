"""Score readings of pages against the truth.

`truths` finds what is known of each page and what was read of it, `comparing` sets the two side by
side, and `scores` adds the pages up. docs/evaluation.md defines the scores.
"""
