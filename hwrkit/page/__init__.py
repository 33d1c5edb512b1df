"""From the image of a page to its lines, and from their text to the files that people use.

`sheet` finds the paper and lays it flat. `marks` takes the rules away, and measures the direction
and the size of the writing. `ridges` traces the middle of each line, `columns` joins the pieces in
reading order, and `outlines` gives each line its polygon and baseline. `finding` chains them. All
are classical filters, so they know no script. `form` and `registration` find a form's boxes.

Points are x and y in pixels, from the top left corner of the image. A *spacing* is the distance
from one line of writing to the next, and most lengths are in spacings. `results` has what is read,
and `formats` names the modules that write it.
"""
