"""TCP on Mininet's linear,3 when hosts merge frames in unusual ways, as a share of the plain rate on each back end."""

import argparse
from functools import partial
from typing import Any

from mininet.log import setLogLevel
from mininet.topo import LinearTopo

from in_mininet import network, tcp_rate
from report import Results, print_table
from rig import require_isolation
from xsr import XsrSwitch


def measure(backend: str) -> list[float]:
    with network(LinearTopo(3), partial(XsrSwitch, backend=backend)) as net:
        client, server = net["h1"], net["h3"]
        add_addresses(client, number=1, peer=server)
        add_addresses(server, number=3, peer=client)
        plain = tcp_rate(client, server, "fd00::3")
        tunnelled = tcp_rate(client, server, "10.7.0.3")
        client.cmd(f"ip link set dev {client.intf()} gso_max_size 185000")
        big = tcp_rate(client, server, "fd00::3")
    return [plain, big / plain, tunnelled / plain]


def add_addresses(host: Any, number: int, peer: Any) -> None:
    host.cmd(f"sysctl net.ipv6.conf.{host.intf()}.disable_ipv6=0")
    host.cmd(f"ip address add fd00::{number}/64 dev {host.intf()} nodad")
    host.cmd(f"ip link add name vx up mtu 1450 type vxlan id 7 dstport 4789 remote {peer.IP()} udpcsum")
    host.cmd(f"ip address add 10.7.0.{number}/24 dev vx")


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run merged", description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    require_isolation()
    setLogLevel("error")
    results: Results = {}
    for backend in ["packet", "xdp", "pcap"] * rounds:
        results.setdefault(backend, []).append(measure(backend))
    print_table("Back end", ["plain, Gbit/s", "BIG TCP, share", "hosts' VXLAN, share"], results)


if __name__ == "__main__":
    main()
