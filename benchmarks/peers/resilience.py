"""What a reload, a change of keys and a failure cost under traffic; and, with --soak, memory while links flap."""

import argparse
import json
import random
import re
import signal
import time
from pathlib import Path
from typing import Any, Callable

from mininet.log import setLogLevel

from in_mininet import network
from report import Results, print_table
from rig import require_isolation, wait_until, xsr
from xsr import XsrSwitch, XsrTopo

RATE = 5000


def under_traffic(net: Any, action: Callable[[], object]) -> list[float]:
    """Runs the action amid three seconds of UDP from h1 to h3. At a steady rate, the loss gives the outage."""
    net["h1"].cmd("ping -c 1 -w 10 10.0.0.3")
    server = net["h3"].popen("iperf3 --server --one-off --forceflush")
    next(line for line in server.stdout if b"listening" in line)
    client = net["h1"].popen(f"iperf3 -c 10.0.0.3 --udp --length 100 --bitrate {RATE * 800} --time 3 -w 2M --json")
    time.sleep(1 + random.random() / 10)
    action()
    total = json.loads(client.communicate(timeout=60)[0])["end"]["sum"]
    server.wait(30)
    return [total["packets"], total["lost_packets"], 1000 * total["lost_packets"] / RATE]


def reload_all(net: Any, times: int = 1) -> None:
    for switch in net.switches * times:
        xsr("reload", switch.name, "--json")


def change_keys(net: Any) -> None:
    directory = net["s1"].directory
    for banks, edges in (("0,1", 0), ("0,1", 1), ("1", 1)):
        xsr("compile", directory / "topology.jsonc", "--out", directory, "--epochs", banks, "--epoch", edges, "--json")
        reload_all(net)


ACTIONS: dict[str, Callable[[Any], object]] = {
    "ten reloads of every switch": lambda net: reload_all(net, 10),
    "a change of keys": change_keys,
    "a link cut in mid-path": lambda net: net["s2"].connectionsTo(net["s3"])[0][0].ifconfig("down"),
    "a switch hangs in mid-path": lambda net: net["s2"].daemon.send_signal(signal.SIGSTOP),
}


def ring() -> Any:
    return network(XsrTopo(xsr("topology", "ring", "--switches", 5)), XsrSwitch)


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
    for name in list(ACTIONS) * options.rounds:
        with ring() as net:
            results.setdefault(name, []).append(under_traffic(net, lambda: ACTIONS[name](net)))
            net["s2"].daemon.send_signal(signal.SIGCONT)
    print_table(f"at {RATE:,} frames a second", ["frames sent", "frames lost", "outage, ms"], results)


if __name__ == "__main__":
    main()
