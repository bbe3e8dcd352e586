"""A headless Chromium, and the MLflow interface to point it at."""

import shutil
import signal
import subprocess
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support import EEGSWEEP, free_port

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def open_page(width=1500, height=800):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(60_000)
        yield page
        browser.close()


@contextmanager
def mlflow_ui(home, **options):
    """Yields the address that `eegsweep ui` prints."""
    command = [*EEGSWEEP, "ui", "--home", home, "--port", str(free_port())]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options) as server:
        try:
            line = server.stderr.readline()
            assert line.startswith("MLflow is at "), line + server.stderr.read()
            yield line.split()[3]
        finally:
            server.send_signal(signal.SIGINT)
