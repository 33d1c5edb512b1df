"""Print the keys of the test or dev set. A writer's set follows from a CRC-32 of the name.

usage: keys_of_set.py DATA_DIR test|dev
"""

import sys
import zlib

from hwrkit.io.data_dir import DataDir
from hwrkit.io.text import from_token

REMAINDERS = {"test": (0, 1, 2), "dev": (3,)}

folder, name = sys.argv[1:]
for key, writer in DataDir.read(folder).writers.items():
    if zlib.crc32(from_token(writer).encode()) % 10 in REMAINDERS[name]:
        sys.stdout.buffer.write(f"{key}\n".encode())
