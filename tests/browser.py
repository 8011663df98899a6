"""A headless Chromium that reaches nothing but what it is given."""

import os
import shutil
import subprocess
import tempfile

import pytest


def page_source(url):
    """The document after its scripts have run."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("needs chromium on the PATH")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update --no-proxy-server"
    flags += " --virtual-time-budget=30000 --window-size=1600,1200" + " --no-sandbox" * (
        os.geteuid() == 0
    )
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        arguments = [browser, *flags.split(), offline, f"--user-data-dir={profile}", url]
        return subprocess.run(
            arguments, capture_output=True, text=True, timeout=180, check=True
        ).stdout
