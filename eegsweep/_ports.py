"""Take a port, or say why not."""

import socket

from eegsweep._errors import InputError


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port or -1), family=family)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(
            f"Port {port} of {host} cannot be used ({error}). Give another --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or replies wait 40 ms
    return listener
