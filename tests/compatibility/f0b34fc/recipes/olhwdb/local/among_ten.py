"""Print how often the true label is not among a decode's ten best guesses.

usage: among_ten.py DECODE_DIR
"""

import sys
from pathlib import Path

from hwrkit.io.text import read_text_table

truth, guesses = (read_text_table(Path(sys.argv[1], name)) for name in ("ref", "nbest"))
missed = sum(label not in guesses.get(key, "").split()[:20:2] for key, label in truth.items())
print(f"%not-among-ten {100 * missed / len(truth):.2f} [ {missed} / {len(truth)} ]")
