"""Find lines with a U-Net, as ARU-Net (Grüning and others, 2019) and its successors do.

The network traces only lines that are about level and of about one size. But it tells the size and
the direction of all writing. So `looks` shows it the page, and parts of it, at the sizes and angles
that the `writing` calls for. `tracing` turns the maps of each look into tracks and rules, `cover`
keeps a line from being traced twice, and `segmenter` makes a page of them.
"""
