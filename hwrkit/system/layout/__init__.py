"""The kind of model that finds the lines of a page."""
