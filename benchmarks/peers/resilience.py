"""What a reload, a change of keys and a failure cost under traffic, and whether a busy path is taken for a dead one.
With --soak, memory while links flap."""

import argparse
import json
import random
import re
import signal
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

from mininet.log import setLogLevel

from in_mininet import network
from report import Results, print_table
from rig import require_isolation, wait_until, xsr
from xsr import XsrSwitch, XsrTopo

RATE = 5000


def start_server(host: Any) -> Any:
    server = host.popen("iperf3 --server --one-off --json")
    wait_until(lambda: ":5201" in host.cmd("ss --listening --tcp --numeric"), "iperf3 to listen")
    return server


def under_traffic(net: Any, action: Callable[[], object]) -> list[float]:
    """Runs the action amid three seconds of UDP from h1 to h3. At a steady rate, the loss gives the outage."""
    net["h1"].cmd("ping -c 1 -w 10 10.0.0.3")
    server = start_server(net["h3"])
    client = net["h1"].popen(f"iperf3 -c 10.0.0.3 --udp --length 100 --bitrate {RATE * 800} --time 3 -w 2M")
    time.sleep(1 + random.random() / 10)
    action()
    client.communicate(timeout=60)
    seen = json.loads(server.communicate(timeout=30)[0])["end"]["streams"][0]["udp"]
    return [seen["packets"], seen["lost_packets"], 1000 * seen["lost_packets"] / RATE, seen["out_of_order"]]


def on_a_shaped_link(megabits: int, traffic: str) -> list[float]:
    """In a triangle, h1 overloads its direct link to h2 for five seconds. The way through s3 is the backup."""
    with network(XsrTopo(xsr("topology", "ring", "--switches", 3)), XsrSwitch) as net:
        for end in net["s1"].connectionsTo(net["s2"])[0]:
            # As TCLink does.
            end.cmd(f"tc qdisc add dev {end} root handle 5:0 htb default 1")
            end.cmd(f"tc class add dev {end} parent 5:0 classid 5:1 htb rate {megabits}mbit burst 15k")
        net["h1"].cmd("ping -c 1 -w 10 10.0.0.2")
        server = start_server(net["h2"])
        net["h1"].cmd(f"timeout 6 iperf3 -c 10.0.0.2 --time 5 {traffic}")
        server.kill()
        statuses = {switch.name: xsr("status", switch.name, "--json") for switch in net.switches}
        sent = {port["peer"]: port["sentBytes"] for port in statuses["s1"]["ports"]}
        failovers = sum(status["edge"]["failovers"] for status in statuses.values())
        return [failovers, 100 * sent["s3"] / (sent["s2"] + sent["s3"])]


def reload_all(net: Any, times: int = 1) -> None:
    for switch in net.switches * times:
        xsr("reload", switch.name, "--json")


def change_keys(net: Any) -> None:
    directory = net["s1"].directory
    for banks, edges in (("0,1", 0), ("0,1", 1), ("1", 1)):
        xsr("compile", directory / "topology.jsonc", "--out", directory, "--epochs", banks, "--epoch", edges, "--json")
        reload_all(net)


def end_of(net: Any, name: str, neighbour: str) -> Any:
    return net[name].connectionsTo(net[neighbour])[0][0]


ACTIONS: dict[str, Callable[[Any], object]] = {
    "ten reloads of every switch": lambda net: reload_all(net, 10),
    "a change of keys": change_keys,
    "a link cut in mid-path, at its near end": lambda net: end_of(net, "s2", "s3").ifconfig("down"),
    "a link cut in mid-path, at its far end": lambda net: end_of(net, "s3", "s2").ifconfig("down"),
    "a link loses one direction": lambda net: net["s2"].cmd(
        f"tc qdisc add dev {end_of(net, 's2', 's3')} root pfifo limit 0"
    ),
    "a switch hangs in mid-path": lambda net: net["s2"].daemon.send_signal(signal.SIGSTOP),
}
SHAPED = {"1 Mbit/s, one TCP flow": (1, ""), "10 Mbit/s, 15 of UDP": (10, "--udp --bitrate 15M")}


def ring(offload: bool = False) -> Any:
    return network(XsrTopo(xsr("topology", "ring", "--switches", 5)), partial(XsrSwitch, offload=offload))


def soak(minutes: float) -> None:
    with ring() as net:
        def resident() -> list[float]:
            statuses = "".join(Path(f"/proc/{switch.daemon.pid}/status").read_text() for switch in net.switches)
            return [int(size) * 1024 / 1e6 for size in re.findall(r"VmRSS:\s+(\d+)", statuses)]

        end = time.monotonic() + 60 * minutes
        command = f"ping -q -i 0.005 -w {int(60 * minutes)}"
        pings = [host.popen(f"{command} {net.hosts[i - 2].IP()}") for i, host in enumerate(net.hosts)]
        cores = [link for link in net.links if link.intf1.node in net.switches and link.intf2.node in net.switches]
        print("| minute | largest daemon, MB resident | flaps |\n|---|---|---|")
        flaps, minute = 0, 0
        while (left := end - time.monotonic()) > 0:
            intf = cores[flaps % len(cores)].intf1
            for state in ("down", "up"):
                intf.ifconfig(state)
                time.sleep(1)
            flaps += 1
            if minutes - left / 60 >= minute:
                print(f"| {minute} | {max(resident()):.1f} | {flaps} |", flush=True)
                minute += 1
        print(f"| {minutes:g} | {max(resident()):.1f} | {flaps} |")
        counts = [re.findall(rb"(\d+) (?:packets transmitted|received)", ping.communicate()[0]) for ping in pings]
        print(f"{sum(int(got) for _, got in counts)} of {sum(int(sent) for sent, _ in counts)} pings were answered.")
        wait_until(lambda: net.pingAll(timeout="1") == 0, "every host to answer again")


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run resilience", description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--soak", type=float, metavar="MINUTES", help="flap links for this long instead")
    options = parser.parse_args()
    setLogLevel("error")
    require_isolation()
    if options.soak:
        soak(options.soak)
        return
    results: Results = {}
    for name, action in list(ACTIONS.items()) * options.rounds:
        # The kernel forwards past a queueing discipline, and for a daemon that has stopped.
        for offload in (False, True) if "cut" in name else (False,):
            with ring(offload) as net:
                figures = under_traffic(net, partial(action, net))
                net["s2"].daemon.send_signal(signal.SIGCONT)
            results.setdefault(name + ", --offload" * offload, []).append(figures)
    print_table(f"at {RATE:,} frames a second", ["frames sent", "frames lost", "outage, ms", "reordered"], results)

    shaped = {name: [on_a_shaped_link(*case) for _ in range(options.rounds)] for name, case in SHAPED.items()}
    print_table("no failure", ["failovers", "% of bytes on the backup"], shaped)


if __name__ == "__main__":
    main()
