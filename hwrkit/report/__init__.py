"""What people look at after a decode: error rates, tables, pictures and one HTML page.

Reports are made from the files that `decode` wrote, so they never need the model.
"""
