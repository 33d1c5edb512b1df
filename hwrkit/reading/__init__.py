"""Put a recogniser of lines to work.

`pages` reads whole pages with a segmenter's help, `forms` the boxes of a form, and `ink_stream` a
line while it is being written. `recogniser` says what they ask of a model.
"""
