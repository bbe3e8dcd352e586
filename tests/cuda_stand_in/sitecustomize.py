"""With this folder on PYTHONPATH, every process that imports torch gets the stand-in."""

import importlib.util
import os
import sys


class Finder:
    def find_spec(self, name, path=None, target=None):
        if name != "torch":
            return None
        sys.meta_path.remove(self)
        spec = importlib.util.find_spec("torch")
        sys.meta_path.insert(0, self)
        run = spec.loader.exec_module

        def exec_module(module):
            run(module)
            if os.environ.get("CUDA_VISIBLE_DEVICES") != "" and "fakecuda" not in sys.modules:
                importlib.import_module("fakecuda").install()

        spec.loader.exec_module = exec_module
        return spec


sys.meta_path.insert(0, Finder())
