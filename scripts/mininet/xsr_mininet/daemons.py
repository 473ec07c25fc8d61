"""Starts and ends the switches' daemons."""

import os
import select
import socket
import subprocess
from typing import Sequence

from mininet.log import warn

from .node import SwitchNode
from .program import XsrError, built_program

START_PATIENCE_MS = 120_000
STOP_PATIENCE_SECONDS = 10


def launch(switches: Sequence[SwitchNode]) -> None:
    """Starts the daemons, and returns when every one forwards. They tell us as they would tell systemd."""
    program = built_program()
    stopped = [switch for switch in switches if not switch.connected()]
    waiting = []
    for index, switch in enumerate(stopped):
        address = switch.path("").parent / f"{index}.ready"
        address.unlink(missing_ok=True)
        ready = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        ready.bind(str(address))
        start_daemon(switch, program, str(address))
        waiting.append((switch, ready))
    for switch, ready in waiting:
        await_ready(switch, ready)


def start_daemon(switch: SwitchNode, program: str, ready_address: str) -> None:
    # The kernel ends the daemon when Mininet dies, however it dies.
    command = ["setpriv", "--pdeathsig", "TERM", program, "run", str(switch.path(".json")), *switch.flags]
    environment = os.environ | {"NOTIFY_SOCKET": ready_address}
    with switch.path(".txt").open("w") as log:
        switch.daemon = switch.popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment)


def await_ready(switch: SwitchNode, ready: socket.socket) -> None:
    assert switch.daemon is not None
    with ready, open(os.pidfd_open(switch.daemon.pid), "rb", buffering=0) as exited:
        events = select.poll()
        events.register(ready, select.POLLIN)
        events.register(exited, select.POLLIN)
        readable = [descriptor for descriptor, _ in events.poll(START_PATIENCE_MS)]
        started = readable == [ready.fileno()]
    log = switch.path(".txt").read_text()
    if not started:
        raise XsrError(f"{switch.name} did not start:\n{log}")
    repeat_port_warnings(switch, log)


def repeat_port_warnings(switch: SwitchNode, log: str) -> None:
    for line in log.splitlines():
        if " warn: " in line and "] port " in line:
            _, _, message = line.partition("] ")
            warn(f"{switch.name}: {message}\n")


def halt(switches: Sequence[SwitchNode]) -> None:
    daemons = [switch.daemon for switch in switches if switch.daemon is not None]
    for daemon in daemons:
        daemon.terminate()
    for daemon in daemons:
        try:
            daemon.wait(timeout=STOP_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            daemon.kill()
