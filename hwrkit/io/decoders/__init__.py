"""What lies behind `io.images`: Pillow for `raster` files, and PDFium for `pdf`.

Each gives a file's pages as Pillow images, which `grey` turns into upright arrays.
"""
