"""Keeping other sites' pages from using the server through their visitors' browsers."""

from __future__ import annotations

import ipaddress
from collections.abc import Collection, Sequence
from urllib.parse import urlsplit


def objection(hosts: Sequence[str], origins: Sequence[str], names: Collection[str]) -> str | None:
    """To a request with these Host and Origin headers, at a server that goes by these names."""
    if len(hosts) != 1 or not _is_ours(host := hosts[0].strip().lower(), names):
        return "the Host header does not name this server; --allow-host adds a name"
    if any(own.strip().lower() not in (f"http://{host}", f"https://{host}") for own in origins):
        return "pages from other origins may not use this server"
    return None


def _is_ours(host: str, names: Collection[str]) -> bool:
    """Another site can point its own name at us, but cannot make an address its own."""
    try:
        parts = urlsplit(f"//{host}")
        if parts.netloc != host or "@" in host or parts.port == 0:
            return False
        if parts.hostname not in {"localhost", *map(str.lower, names)}:
            ipaddress.ip_address(parts.hostname or "")
    except ValueError:
        return False
    return True
