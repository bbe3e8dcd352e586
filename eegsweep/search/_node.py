"""`ray start`, with nothing that reports home. Run as a module, it takes that command's flags."""

import os
import subprocess
import sys
from unittest.mock import patch

from ray._private import services
from ray._private.node import Node
from ray.scripts.scripts import start

if __name__ == "__main__":
    with (
        # The head's API server asks the cloud metadata addresses where it runs.
        patch.object(Node, "start_api_server"),
        patch.object(Node, "start_monitor"),
        # In our process group, so that they end with it.
        patch.object(
            services,
            "ConsolePopen",
            lambda *args, **options: subprocess.Popen(*args, **options, process_group=os.getpgrp()),
        ),
    ):
        start(sys.argv[1:])
