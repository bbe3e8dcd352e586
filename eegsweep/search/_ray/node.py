"""`ray start`, with nothing that reports home. Run as a module, it takes that command's flags."""

import os
import sys

from ray.scripts.scripts import start

from eegsweep.search._ray.internals import confined_node

if __name__ == "__main__":
    with confined_node(os.getpgrp()):
        start(sys.argv[1:])
