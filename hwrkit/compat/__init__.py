"""Keep what users made with a release working, where it names internal modules.

Pickles do, and so do the local scripts of the recipes that `copy-recipes` wrote. `moved` keeps the
old module names importable, and `pages` turns the old tuples into today's document.
"""
