"""The set-up of docs/replicas.md, with that page's own HAProxy configuration."""

import re
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path

from support.serving import marc, serving, wait_for, zebrapy
from support.yaz import needs
from support.z3950 import Wire

from zebrapy.z3950.pdus import PresentRequest

PAGE = Path(__file__).parents[2] / "docs" / "replicas.md"


@contextmanager
def haproxy(folder, replicas):
    config = re.search(r"```haproxy\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
    for number, replica in enumerate(replicas, 1):
        config = config.replace(f"replica{number}.example.org:9999", replica.address)
    with socket.create_server(("127.0.0.1", 0)) as front:
        (folder / "haproxy.cfg").write_text(config.replace("bind :210", f"bind fd@{front.fileno()}"))
        with subprocess.Popen(["haproxy", "-db", "-f", folder / "haproxy.cfg"], pass_fds=[front.fileno()]) as process:
            try:
                yield front.getsockname()[1]
            finally:
                process.terminate()


@needs("haproxy")
def test_replicas_share_the_load_and_are_refreshed_while_they_serve(folder, tmp_path):
    def refresh(name):
        zebrapy(folder, "backup", tmp_path / name / "zebrapy-data")

    with ExitStack() as stack:
        for name in "ab":
            (tmp_path / name).mkdir()
            refresh(name)
        replicas = [stack.enter_context(serving(tmp_path / name, "--workers", 1)) for name in "ab"]
        port = stack.enter_context(haproxy(tmp_path, replicas))
        clients = [stack.enter_context(Wire(port)) for _ in range(4)]
        assert [client.search("dick", name="before").count for client in clients] == [2] * 4
        assert [replica.log.count(" Search ") for replica in replicas] == [2, 2]

        (folder / "new.mrc").write_bytes(marc(9, "Dick Whittington"))
        zebrapy(folder, "index", "update", "new.mrc")
        copying = threading.Thread(target=refresh, args=["a"])
        copying.start()
        while copying.is_alive():
            for client in clients:
                found = client.search("dick", small_set=9, syntax="usmarc")
                assert found.count in (2, 3)
                assert [b"Dick" in record.data for record in found.records] == [True] * found.count
        wait_for(lambda: sorted(client.search("dick").count for client in clients) == [2, 2, 3, 3])
        for client in clients:
            assert b"Moby Dick" in client.ask(PresentRequest("before", syntax="usmarc")).records[0].data

        replicas[1].process.terminate()
        replicas[1].process.wait(20)
        assert [stack.enter_context(Wire(port)).search("dick").count for _ in range(4)] == [3] * 4
