"""Keeping other sites' pages from using the server through their visitors' browsers."""

from __future__ import annotations

import ipaddress
from collections.abc import Collection, Sequence
from urllib.parse import urlsplit


def objection(hosts: Sequence[str], origins: Sequence[str], names: Collection[str]) -> str | None:
    """Returns why a request with these Host and Origin headers is refused, or None."""
    if len(hosts) != 1 or not _is_ours(host := hosts[0].strip().lower(), names):
        return "the Host header does not name this server; --allow-host adds a name"
    if any(o.strip().lower() not in (f"http://{host}", f"https://{host}") for o in origins):
        return "pages from other origins may not use this server"
    return None


def _is_ours(host: str, names: Collection[str]) -> bool:
    """Returns whether the host is a known name or an IP address, which DNS cannot rebind."""
    try:
        parts = urlsplit(f"//{host}")
        if parts.netloc != host or "@" in host or parts.port == 0:
            return False
        if parts.hostname not in {"localhost", *map(str.lower, names)}:
            ipaddress.ip_address(parts.hostname or "")
    except ValueError:
        return False
    return True
