"""Mininet topologies made from those of xsr."""

import socket
from typing import Any, NamedTuple

from mininet.topo import Topo

from .node import LINK_KEYS
from .program import Json, run_xsr


class Endpoint(NamedTuple):
    node: str
    interface: str


def endpoints_of(link: Json) -> list[Endpoint]:
    endpoints = []
    for text in link["endpoints"]:
        node, _, interface = text.rpartition(":")
        endpoints.append(Endpoint(node, interface))
    return endpoints


class XsrTopo(Topo):
    """A topology document that names every interface, as xsr prints them."""

    def build(self, document: Json) -> None:
        settings = {key: value for key, value in document.items() if key not in ("switches", "hosts", "links")}
        for node in document["switches"]:
            self.addSwitch(node["name"], topo_settings=settings)
        for node in document["hosts"]:
            self.addHost(node["name"], native=node.get("native", False))

        renames = self._names_clash(document["links"])
        for index, link in enumerate(document["links"]):
            options = {key: link[key] for key in LINK_KEYS if key in link}
            ends = endpoints_of(link)
            for side, end in enumerate(ends, start=1):
                is_renamed = renames and self.isSwitch(end.node)
                options[f"intfName{side}"] = f"xsr{index}-{side}" if is_renamed else end.interface
            self.addLink(ends[0].node, ends[1].node, **options)

    def _names_clash(self, links: list[Json]) -> bool:
        """Mininet's switches share one namespace, where no two interfaces may have one name."""
        wanted = [end.interface for link in links for end in endpoints_of(link) if self.isSwitch(end.node)]
        taken = {name for _, name in socket.if_nameindex()}
        repeats = len(set(wanted)) < len(wanted)
        return repeats or not taken.isdisjoint(wanted)


class ClosTopo(XsrTopo):
    """The paper's two-tier Clos. Each leaf has ports - spines hosts."""

    def build(self, spines: Any = 2, leaves: int = 4, ports: int = 4) -> None:
        super().build(run_xsr("topology", "clos", f"--spines={spines}", f"--leaves={leaves}", f"--ports={ports}"))


class FileTopo(XsrTopo):
    """A topology file, with its pins, groups and other settings; or a published GraphML or GML graph."""

    def build(self, path: Any) -> None:
        command = "import" if str(path).lower().endswith((".graphml", ".gml")) else "expand"
        super().build(run_xsr("topology", command, str(path)))
