"""XSR switches for Mininet.

    sudo mn --custom scripts/mininet/xsr.py --switch xsr --controller none --topo torus,3,3

A script of your own imports XsrSwitch from here. See docs/mininet.md.
"""

import atexit
import difflib
import inspect
import json
import os
import select
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any, ClassVar, Optional, Sequence

from mininet.link import Intf
from mininet.log import info, warn
from mininet.node import Switch
from mininet.topo import Topo

Json = dict[str, Any]


class XsrError(Exception):
    """xsr refused something. The message is its own."""


def xsr_program() -> str:
    """$XSR, or the launcher of the checkout that holds this file, or the installed program."""
    # mn runs a --custom file with no __file__.
    launcher = Path(inspect.getfile(xsr_program)).resolve().parents[2] / "xsr"
    return os.environ.get("XSR") or (str(launcher) if launcher.is_file() else shutil.which("xsr") or "xsr")


def run_xsr(*arguments: str) -> Json:
    """Runs a command that prints JSON. Its messages go straight to the user."""
    result = subprocess.run([xsr_program(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=False)
    if result.returncode != 0:
        raise XsrError(f"'xsr {arguments[0]}' failed; its message is above")
    answer: Json = json.loads(result.stdout)
    return answer


def is_yes(option: object) -> bool:
    """mn passes an option as a number if it can, and else as text."""
    return str(option).lower() in ("1", "true", "yes", "on")


class XsrSwitch(Switch):
    """An XSR daemon. Labels depend on the whole network, so all of a network's switches start together."""

    unstarted: ClassVar[list["XsrSwitch"]] = []

    def __init__(
        self,
        name: str,
        backend: Optional[str] = None,
        carrier: Optional[str] = None,
        optimize: object = False,
        offload: object = False,
        topology: Optional[Json] = None,
        **params: Any,
    ) -> None:
        """backend: auto, packet, xdp or pcap. The default is packet, since tcpdump sees nothing that XDP takes.
        carrier: ethernet, ipv6 or mpls.
        optimize: whether to use prefix codes that shorten labels.
        offload: whether to forward unicast between switches inside the kernel.
        topology: further keys of the topology file, such as pins and groups. They hold for the whole network.
        """
        for option in params:
            for meant in difflib.get_close_matches(option, ["backend", "carrier", "optimize", "offload"], 1, 0.75):
                raise XsrError(f"there is no option '{option}'; did you mean '{meant}'?")
        super().__init__(name, **params)
        self.flags = ["--backend", backend or ("auto" if is_yes(offload) else "packet")]
        self.flags += ["--offload"] if is_yes(offload) else []
        self.settings: Json = params.get("topo_settings", {}) | (topology or {})
        if carrier:
            self.settings["carrier"] = carrier
        if is_yes(optimize):
            self.settings["optimize"] = True
        self.directory: Optional[Path] = None
        self.network: set["XsrSwitch"] = set()
        self.daemon: Optional["subprocess.Popen[bytes]"] = None
        self.wanted = False
        XsrSwitch.unstarted.append(self)

    def defaultDpid(self, dpid: Optional[str] = None) -> str:
        """XSR has no datapath ids, so a name needs no number in it."""
        return dpid or "0" * 16

    def dpctl(self, *_: str) -> str:
        """There are no flows to show, so every dpctl command shows the status."""
        return "".join(self.pexec([xsr_program(), "status", self.name])[:2])

    def attach(self, intf: Intf) -> None:
        warn(f"{self.name}: {intf} stays unused: labels are compiled at start(), so add links before it\n")

    def ports_in_use(self) -> list[Intf]:
        """A link from a switch to itself is left out, since no path would take it."""
        ports = [(intf, far_end(intf)) for intf in self.intfList() if intf.name != "lo"]
        return [intf for intf, far in ports if far is None or far.node is not self]

    def path(self, suffix: str) -> Path:
        """The switch's file (.json) or its log (.txt), while the network runs."""
        assert self.directory is not None, f"{self.name} has not been started"
        return self.directory / f"{self.name}{suffix}"

    def start(self, controllers: object) -> None:
        """Starts the network once the last of its switches is asked to. Later, restarts this one alone."""
        self.wanted = True
        if self.directory is not None:
            launch([self])
        elif all(switch.wanted for switch in XsrSwitch.unstarted):
            XsrSwitch.batchStartup(list(XsrSwitch.unstarted))

    @classmethod
    def batchStartup(cls, switches: Sequence["XsrSwitch"], **_: object) -> Sequence["XsrSwitch"]:
        fresh = [switch for switch in switches if switch in XsrSwitch.unstarted]
        XsrSwitch.unstarted = [switch for switch in XsrSwitch.unstarted if switch not in fresh]
        linked = [switch for switch in fresh if switch.ports_in_use()]
        if linked:
            compile_network(linked)
            launch(linked)
        return switches

    def connected(self) -> bool:
        return not self.ports_in_use() or (self.daemon is not None and self.daemon.poll() is None)

    @classmethod
    def batchShutdown(cls, switches: Sequence["XsrSwitch"]) -> Sequence["XsrSwitch"]:
        halt(switches)
        return switches

    def stop(self, deleteIntfs: bool = True) -> None:
        halt([self])
        super().stop(deleteIntfs)

    def terminate(self) -> None:
        halt([self])
        if self in XsrSwitch.unstarted:
            XsrSwitch.unstarted.remove(self)
        if self.directory is not None:
            self.network.discard(self)
            if not self.network:
                shutil.rmtree(self.directory, ignore_errors=True)
        super().terminate()


def far_end(intf: Intf) -> Optional[Intf]:
    """None for an interface that was attached as it is, such as a real card."""
    return None if intf.link is None else intf.link.intf2 if intf.link.intf1 is intf else intf.link.intf1


def describe_network(switches: Sequence[XsrSwitch]) -> Json:
    """The topology file of these switches. Whatever else they are linked to counts as a host."""
    document: Json = {"version": 1}
    hosts: dict[str, Json] = {}
    links: list[Json] = []
    done: set[Intf] = set()
    for switch in switches:
        document.update(switch.settings)
        for intf in switch.ports_in_use():
            far = far_end(intf)
            if far in done:
                continue
            done.add(intf)
            name = f"{intf.name}-outside" if far is None else far.node.name
            if far is not None and far.node not in switches and isinstance(far.node, XsrSwitch):
                warn(f"{switch.name}: {name} was started without it, and will not reach it; start them together\n")
            if far is None or far.node not in switches:
                hosts[name] = {"name": name, "native": far is not None and is_yes(far.node.params.get("native"))}
            link = {"endpoints": [f"{switch.name}:{intf.name}", name if far is None else f"{name}:{far.name}"]}
            links.append(link | {key: intf.params[key] for key in ("cost", "weight") if key in intf.params})
    return document | {"switches": [{"name": s.name} for s in switches], "hosts": list(hosts.values()), "links": links}


def is_core(intf: Intf, switches: Sequence[XsrSwitch]) -> bool:
    far = far_end(intf)
    return far is not None and far.node in switches


def read_mtus(switches: Sequence[XsrSwitch]) -> dict[Intf, int]:
    def listing(switch: XsrSwitch) -> dict[str, int]:
        return {link["ifname"]: link["mtu"] for link in json.loads(switch.pexec("ip -json link")[0])}

    shared: dict[str, int] = next((listing(switch) for switch in switches if not switch.inNamespace), {})
    tables = {switch: listing(switch) if switch.inNamespace else shared for switch in switches}
    return {intf: table[intf.name] for switch, table in tables.items() for intf in switch.ports_in_use()}


def compile_network(switches: Sequence[XsrSwitch]) -> None:
    directory = Path(tempfile.mkdtemp(prefix="xsr-mininet-"))
    atexit.register(shutil.rmtree, directory, ignore_errors=True)
    network = set(switches)
    for switch in switches:
        switch.directory, switch.network = directory, network

    # The hosts' MTU is the one that the topology states, or else the largest that their links have.
    document, mtus = describe_network(switches), read_mtus(switches)
    stated = document.get("mtu")
    document["mtu"] = stated or max((mtu for intf, mtu in mtus.items() if not is_core(intf, switches)), default=1500)
    source = directory / "topology.jsonc"
    source.write_text(json.dumps(document, indent=2))
    core_mtu = run_xsr("compile", str(source), "--out", str(directory), "--json")["coreMtu"]
    info(f"\n*** XSR files and logs are in {directory}; links between switches get MTU {core_mtu}\n")

    for switch in switches:
        commands = []
        for intf in switch.ports_in_use():
            # A port with IPv6 would chatter as a host does.
            commands.append(f"echo 1 2>/dev/null >/proc/sys/net/ipv6/conf/{intf.name}/disable_ipv6")
            if is_core(intf, switches):
                commands.append(f"ip link set dev {intf.name} mtu {max(core_mtu, mtus[intf])}")
            elif stated and (far := far_end(intf)):
                commands.append(f"ip link set dev {intf.name} mtu {stated}")
                far.node.pexec(f"ip link set dev {far.name} mtu {stated}")
        switch.pexec(["sh", "-c", "\n".join(commands)])


def launch(switches: Sequence[XsrSwitch]) -> None:
    """Starts the daemons, and returns when every one forwards. They tell us as they would tell systemd."""
    launcher = Path(xsr_program())
    builder = launcher.parent / "scripts" / "build"
    program = subprocess.check_output([builder], text=True).strip() if builder.is_file() else xsr_program()
    waiting = []
    for index, switch in enumerate(switch for switch in switches if not switch.connected()):
        address = switch.path("").parent / f"{index}.ready"
        address.unlink(missing_ok=True)
        ready = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        ready.bind(str(address))
        with switch.path(".txt").open("w") as log:
            # The kernel ends the daemon when Mininet dies, however it dies.
            switch.daemon = switch.popen(
                ["setpriv", "--pdeathsig", "TERM", program, "run", str(switch.path(".json")), *switch.flags],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=os.environ | {"NOTIFY_SOCKET": str(address)},
            )
        waiting.append((switch, ready))
    for switch, ready in waiting:
        await_ready(switch, ready)


def await_ready(switch: XsrSwitch, ready: socket.socket) -> None:
    assert switch.daemon is not None
    with ready, open(os.pidfd_open(switch.daemon.pid), "rb", buffering=0) as exited:
        events = select.poll()
        events.register(ready, select.POLLIN)
        events.register(exited, select.POLLIN)
        started = [descriptor for descriptor, _ in events.poll(120_000)] == [ready.fileno()]
    log = switch.path(".txt").read_text()
    if not started:
        raise XsrError(f"{switch.name} did not start:\n{log}")
    for line in log.splitlines():
        if " warn: " in line and "] port " in line:
            warn(f"{switch.name}: {line.partition('] ')[2]}\n")


def halt(switches: Sequence[XsrSwitch]) -> None:
    daemons = [switch.daemon for switch in switches if switch.daemon is not None]
    for daemon in daemons:
        daemon.terminate()
    for daemon in daemons:
        try:
            daemon.wait(timeout=10)
        except subprocess.TimeoutExpired:
            daemon.kill()


class XsrTopo(Topo):
    """A topology document that names every interface, as xsr prints them."""

    def build(self, document: Json) -> None:
        settings = {key: value for key, value in document.items() if key not in ("switches", "hosts", "links")}
        for node in document["switches"]:
            self.addSwitch(node["name"], topo_settings=settings)
        for node in document["hosts"]:
            self.addHost(node["name"], native=node.get("native", False))

        # Mininet's switches share one namespace, so their interfaces are renamed if any two clash.
        ends = [[end.rpartition(":")[::2] for end in link["endpoints"]] for link in document["links"]]
        shared = [name for pair in ends for node, name in pair if self.isSwitch(node)]
        clash = len(set(shared)) < len(shared) or not set(shared).isdisjoint(name for _, name in socket.if_nameindex())
        for index, (link, pair) in enumerate(zip(document["links"], ends)):
            options = {key: link[key] for key in ("cost", "weight") if key in link}
            for side, (node, name) in enumerate(pair, start=1):
                options[f"intfName{side}"] = f"xsr{index}-{side}" if clash and self.isSwitch(node) else name
            self.addLink(pair[0][0], pair[1][0], **options)


class ClosTopo(XsrTopo):
    """The paper's two-tier Clos. Each leaf has ports - spines hosts."""

    def build(self, spines: Any = 2, leaves: int = 4, ports: int = 4) -> None:
        super().build(run_xsr("topology", "clos", f"--spines={spines}", f"--leaves={leaves}", f"--ports={ports}"))


class FileTopo(XsrTopo):
    """A topology file, with its pins, groups and other settings; or a published GraphML or GML graph."""

    def build(self, path: Any) -> None:
        command = "import" if str(path).lower().endswith((".graphml", ".gml")) else "expand"
        super().build(run_xsr("topology", command, str(path)))


switches = {"xsr": XsrSwitch}
topos = {"clos": ClosTopo, "file": FileTopo}
