"""XSR from a stock UDP socket: the label travels as an IPv6 Hop-by-Hop option. Sending it needs CAP_NET_RAW.

    hop_by_hop.py answer PORT
    hop_by_hop.py send PORT ADDRESS HEADER TEXT

HEADER is in hex, as 'xsr label' prints it.
"""

import socket
import sys
from typing import Any

XSR_OPTION = 0x3E


def as_options(header: bytes) -> bytes:
    """A Hop-by-Hop header that holds the XSR header, padded to eight bytes. The kernel fills in Next Header."""
    padding = -(4 + len(header)) % 8
    filler = bytes([1, padding - 2]) + bytes(padding - 2) if padding > 1 else bytes(padding)
    return bytes([0, (4 + len(header) + padding) // 8 - 1, XSR_OPTION, len(header)]) + header + filler


def send(udp: socket.socket, header: bytes, text: str, address: Any) -> None:
    udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, as_options(header))
    udp.sendto(text.encode(), address)


def receive(udp: socket.socket) -> tuple[bytes, str, Any]:
    """The XSR header, the text and the sender of the next datagram that has a label."""
    while True:
        data, extras, _, address = udp.recvmsg(2048, 2048)
        for _, kind, options in extras:
            if kind == socket.IPV6_HOPOPTS and options[2] == XSR_OPTION:
                return options[4:4 + options[3]], data.decode(errors="replace"), address


def main(arguments: list[str]) -> None:
    with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as udp:
        udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_RECVHOPOPTS, 1)
        match arguments:
            case ["answer", port]:
                udp.bind(("::", int(port)))
                print("listening")
                while True:
                    header, text, address = receive(udp)
                    print(f"{text!r} came on {header.hex()}")
                    send(udp, header, f"re: {text}", address)
            case ["send", port, host, label, text]:
                udp.settimeout(10)
                send(udp, bytes.fromhex(label), text, (host, int(port)))
                header, text, _ = receive(udp)
                print(f"{text!r} came back on {header.hex()}")
            case _:
                sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
