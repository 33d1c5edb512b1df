"""Find a known text in what the ink could say (keyword spotting).

`posteriorgram` keeps the likely letters of each frame of a line. `chain` matches a text against
those, `trigrams` tells which lines are worth a match, and `transcripts` lays a page's text on its
lines. All of them work on the search form, so case, accents and punctuation do not count.
"""
