"""What a text is made of, for every other package.

A text is in Unicode's NFC with single spaces (`normal_forms`). A line model writes it a *symbol* at
a time (`symbols`), and white space parts its *words* (`words`). `direction` tells which way it
runs, and in what order its symbols lie on the paper.
"""
