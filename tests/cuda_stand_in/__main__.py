"""Run a command with the stand-in for CUDA: python -m tests.cuda_stand_in pytest tests/gpu

The stand-in needs Linux and g++. Where torch has a real GPU, the command runs on that instead.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import torch

HERE = Path(__file__).parent


def built_guard():
    source, library = HERE / "guard.cpp", Path(torch.__file__).parent
    key = hashlib.sha256(source.read_bytes() + torch.__version__.encode()).hexdigest()[:12]
    if not (guard := HERE / "__pycache__" / f"guard-{key}.so").exists():
        if not shutil.which("g++"):
            sys.exit("The stand-in for CUDA is compiled with g++. Install it.")
        flags = ["-std=c++20", "-shared", "-fPIC", f"-I{library}/include", f"-L{library}/lib"]
        guard.parent.mkdir(exist_ok=True)
        built = guard.with_suffix(f".{os.getpid()}")
        subprocess.run(["g++", source, *flags, "-lc10", "-ltorch_cpu", "-o", built], check=True)
        built.replace(guard)
    return guard


if platform.system() == "Linux" and not torch.cuda.is_available():
    os.environ["FAKECUDA_GUARD"] = str(built_guard())
    paths = [str(HERE), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
os.execvp(sys.argv[1], sys.argv[1:])
