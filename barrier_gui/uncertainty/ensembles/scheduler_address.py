"""Checks the address of a user's scheduler, before Dask takes seconds to load and to give up."""

import socket
from urllib.parse import urlsplit

from barrier_gui.model import ModelError

_USUAL_PORT, _PATIENCE = 8786, 3  # the second is in seconds
_FORM = "give one such as tcp://127.0.0.1:8786"


def reachable_address(given: str) -> str:
    """With its protocol and its port. Raises ModelError."""
    text = given.strip()
    try:
        parts = urlsplit(text if "://" in text else f"tcp://{text}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or parts.scheme not in ("tcp", "tls") or parts.path.strip("/") or port == 0:
        raise ModelError("scheduler", f'"{text[:80]}" is no address; {_FORM}')
    address = f"{parts.scheme}://{parts.netloc}" + f":{_USUAL_PORT}" * (port is None)
    try:
        socket.create_connection((host, port or _USUAL_PORT), _PATIENCE).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError("scheduler", f"nothing answers at {address} ({cause})") from None
    return address
