"""Drives Debian's YAZ clients. Tests that use them skip where they are absent."""

import shutil
import subprocess

import pytest


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


needs_yaz = needs("yaz-client")


def _run(command, lines, cwd):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed (Debian package yaz)")
    script = b"".join((line if isinstance(line, bytes) else line.encode()) + b"\n" for line in (*lines, "quit"))
    done = subprocess.run(command, input=script, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, cwd=cwd, timeout=60)
    return done.stdout.decode(errors="replace")


def yaz_client(address, *commands, options=(), cwd=None):
    """What yaz-client prints for these commands. With no address, one of them must be `open`."""
    return _run(["yaz-client", *options, *([address] if address else [])], commands, cwd)


def zoomsh(*commands, cwd=None):
    return _run(["zoomsh"], commands, cwd)
