"""Declares a multicast group of three hosts in a Clos. One frame on one label reaches them, and nobody else."""

import sys
from functools import partial
from pathlib import Path

from mininet.net import Mininet

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from xsr import ClosTopo, XsrSwitch  # noqa: E402

group = {"address": "224.0.0.1", "members": ["h2", "h3", "h6"]}
net = Mininet(ClosTopo(2, 3, 4), switch=partial(XsrSwitch, topology={"groups": [group]}), controller=None)
try:
    net.start()

    # Every host would answer a ping to 224.0.0.1, so the answers show exactly whom the switches let it reach.
    for host in net.hosts:
        host.cmd("sysctl net.ipv4.icmp_echo_ignore_broadcasts=0")
    print(net["h1"].cmd("ping -c 2 -L -I h1-eth0", group["address"]))
finally:
    net.stop()
