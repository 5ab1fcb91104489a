"""etcd, three Patroni nodes with the shipped settings, and PgBouncer, all on loopback."""
import glob
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Optional

import yaml
from processes import ROOT, fetch, free_port, signal_cluster, wait_for

# PostgreSQL and PgBouncer do not run as root.
USER = "postgres" if os.geteuid() == 0 else None


def launch(log: Path, *command: Any) -> "subprocess.Popen[bytes]":
    with log.open("a") as output:
        return subprocess.Popen([str(it) for it in command], user=USER, cwd="/", stdout=output,
                                stderr=output, env={"PATH": "/usr/sbin:/usr/bin:/bin"})


def sql(port: int, statement: str) -> str:
    """The answer, or nothing if the statement fails."""
    url = f"postgresql://postgres@127.0.0.1:{port}/postgres?connect_timeout=2"
    return subprocess.run(["psql", url, "-XAtc", statement], capture_output=True, text=True,
                          timeout=90).stdout.strip()


class Node:
    """One database machine."""

    def __init__(self, folder: Path, name: str, etcd: str) -> None:
        self.name, self.port, self.api = name, free_port(), f"127.0.0.1:{free_port()}"
        self.data, self.config = folder / name, folder / f"{name}.yaml"
        settings = yaml.safe_load((ROOT / "deploy/patroni/patroni.yaml").read_text())
        settings["bootstrap"]["initdb"] += ["no-sync", {"auth": "trust"}]
        address = f"127.0.0.1:{self.port}"
        settings.update(
            scope="drill", name=name, etcd={"host": etcd}, watchdog={"mode": "off"},
            restapi={"listen": self.api, "connect_address": self.api},
            postgresql={
                "listen": address, "connect_address": address, "data_dir": str(self.data),
                "bin_dir": max(glob.glob("/usr/lib/postgresql/*/bin")),
                "pgpass": str(folder / f"{name}.pgpass"), "basebackup": {"checkpoint": "fast"},
                "parameters": {"unix_socket_directories": str(folder)},
                "authentication": {"superuser": {"username": "postgres"},
                                   "replication": {"username": "replicator"}}})
        self.config.write_text(yaml.safe_dump(settings))
        self.start()

    def start(self) -> None:
        self.patroni = launch(self.config.with_suffix(".log"), "patroni", self.config)

    def go_silent(self) -> None:
        """Its connections stay open, and nothing answers."""
        self.patroni.send_signal(signal.SIGSTOP)
        signal_cluster(self.data, signal.SIGSTOP)

    def crash_postgresql(self) -> None:
        signal_cluster(self.data, signal.SIGQUIT)
        signal_cluster(self.data, signal.SIGCONT)

    def die(self) -> None:
        self.patroni.kill()
        self.patroni.wait()
        self.crash_postgresql()
        wait_for(lambda: not (self.data / "postmaster.pid").exists())


class Cluster:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="tapledger-patroni-"))
        if USER:
            shutil.chown(self.folder, USER)
        self.nodes: list[Node] = []
        self.helpers: list["subprocess.Popen[bytes]"] = []

    def start(self) -> None:
        client, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        self.helpers.append(launch(
            self.folder / "etcd.log", "etcd", "--enable-v2", "--data-dir", self.folder / "etcd",
            "--listen-client-urls", client, "--advertise-client-urls", client,
            "--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer,
            "--initial-cluster", f"default={peer}"))
        wait_for(lambda: fetch(f"{client}/health")[0] == 200)
        for name in ("db1", "db2", "db3"):
            self.nodes.append(Node(self.folder, name, client.removeprefix("http://")))
        self.settle()

    def roles(self) -> Optional[dict[str, Node]]:
        """Each node by its role, if all three run and have one."""
        status, body = fetch(f"http://{self.nodes[0].api}/cluster")
        members = json.loads(body)["members"] if status == 200 else []
        by_name = {it.name: it for it in self.nodes}
        roles = {it["role"]: by_name[it["name"]] for it in members
                 if it["state"] in ("running", "streaming")}
        whole = set(roles) == {"leader", "sync_standby", "replica"}
        streaming = "SELECT count(*) FROM pg_stat_replication WHERE state = 'streaming'"
        return roles if whole and sql(roles["leader"].port, streaming) == "2" else None

    def settle(self) -> dict[str, Node]:
        return wait_for(lambda: self.roles() or time.sleep(0.5), 240)

    def switch_over(self) -> None:
        roles = self.settle()
        subprocess.run(["patronictl", "-c", roles["leader"].config, "switchover", "--force",
                        "--master", roles["leader"].name, "--candidate",
                        roles["sync_standby"].name], check=True, capture_output=True,
                       env={"PATH": "/usr/bin:/bin"})

    def pool(self, node: Node, mode: str) -> int:
        """Starts a PgBouncer in front of `node`, and returns its port."""
        port = free_port()
        config, users = self.folder / f"pool-{port}.ini", self.folder / "users"
        users.write_text('"postgres" ""\n')
        config.write_text(
            f"[databases]\npostgres = host=127.0.0.1 port={node.port}\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = trust\nauth_file = {users}\npool_mode = {mode}\n"
            "server_login_retry = 1\n")
        self.helpers.append(launch(config.with_suffix(".log"), "pgbouncer", config))
        # From here on it repeats what this first connection said of being a replica.
        wait_for(lambda: sql(port, "SELECT 1"))
        return port

    def remove(self) -> None:
        for node in self.nodes:
            node.die()
        for process in self.helpers:
            process.kill()
            process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)
