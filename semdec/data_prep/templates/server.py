"""Asking a running Home Assistant what it exposes to Assist, through its WebSocket API."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit, urlunsplit

from semdec.data_prep.templates.house import House, read_house
from semdec.errors import FilePath, InputError, Place, UsageError, needing_extra
from semdec.results import Seconds

TOKEN_VARIABLES = ("HASS_TOKEN", "HOME_ASSISTANT_TOKEN", "HA_TOKEN")

_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
_PATIENCE: Seconds = 20
_LARGEST_MESSAGE = 2**27
# The library logs what it sends, token and all, so it gets a logger that leads nowhere.
_SILENT = logging.Logger(__name__, logging.CRITICAL + 1)

Ask = Callable[..., Any]


def house_at(where: FilePath) -> House:
    """Reads a house from a server's address or a YAML file."""
    if isinstance(where, str) and where.partition("://")[0].lower() in _SCHEMES:
        return _fetched(where)
    return read_house(Path(where))


def _fetched(address: str) -> House:
    with needing_extra("home-assistant", "reading a house from its server"):
        from websockets.exceptions import WebSocketException
        from websockets.sync.client import connect
    uri, place = _socket_address(address), Place(address)
    token = next((text.strip() for name in TOKEN_VARIABLES if (text := os.environ.get(name))), None)
    if not token:
        raise UsageError(f"put a long-lived access token for {address} in {TOKEN_VARIABLES[0]}")
    settings: dict[str, Any] = {"open_timeout": _PATIENCE, "max_size": _LARGEST_MESSAGE}
    try:
        with connect(uri, logger=_SILENT, proxy=None, **settings) as socket:
            # The token goes only to something that greets us as Home Assistant does.
            if json.loads(socket.recv(_PATIENCE))["type"] != "auth_required":
                raise ValueError
            socket.send(json.dumps({"type": "auth", "access_token": token}))
            if json.loads(socket.recv(_PATIENCE))["type"] != "auth_ok":
                raise InputError(place, "Home Assistant refused the token")
            return _house(partial(_answer, socket, count(1).__next__, place))
    except (OSError, WebSocketException) as error:
        cause = str(error).replace(token, "…")[:200] or type(error).__name__
        raise InputError(place, f"cannot reach Home Assistant ({cause})") from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError(place, "it does not answer as Home Assistant does") from None


def _socket_address(address: str) -> str:
    try:
        parts = urlsplit(address)
        is_plain = parts.hostname and parts.port != 0 and not (parts.username or parts.query)
    except ValueError:
        is_plain = False
    if not is_plain:  # it is not repeated, since it may hold a secret
        raise UsageError("Home Assistant's address must be like http://HOST:8123, and no more")
    path = parts.path.rstrip("/").removesuffix("/api/websocket") + "/api/websocket"
    return urlunsplit((_SCHEMES[parts.scheme], parts.netloc, path, "", ""))


def _answer(socket: Any, next_id: Callable[[], int], place: Place, type: str, **fields: Any) -> Any:
    socket.send(json.dumps({"id": next_id(), "type": type, **fields}))
    if not (reply := json.loads(socket.recv(_PATIENCE)))["success"]:
        is_forbidden = reply["error"]["code"] == "unauthorized"
        raise InputError(
            place, f"{type} failed" + ": it needs an administrator's token" * is_forbidden
        )
    return reply["result"]


def _house(ask: Ask) -> House:
    exposure = ask("homeassistant/expose_entity/list")["exposed_entities"]
    states = [
        state
        for state in ask("get_states")
        if exposure.get(state["entity_id"], {}).get("conversation")
    ]
    ids = sorted(state["entity_id"] for state in states)
    entries, entities = ask("config/entity_registry/get_entries", entity_ids=ids), []
    aliases_of = {id: entry["aliases"] for id, entry in entries.items() if entry}
    # Since 2026, a null among an entity's aliases stands for its name, which a user may take out.
    lists_names = any(None in listed for listed in aliases_of.values())
    for state in sorted(states, key=lambda state: state["entity_id"]):
        (domain, _, id), attributes = state["entity_id"].partition("."), state["attributes"]
        context = {"domain": domain, "device_class": attributes.get("device_class")}
        aliases = aliases_of.get(state["entity_id"], [None])
        name = attributes.get("friendly_name") or id.replace("_", " ")
        names = _texts([name] * (None in aliases or not lists_names) + aliases)
        entities += [(name, {k: str(v) for k, v in context.items() if v}) for name in names]
    areas, floors = (
        sorted(
            name
            for entry in ask(f"config/{kind}_registry/list")
            for name in _texts([entry["name"], *entry["aliases"]])
        )
        for kind in ("area", "floor")
    )
    return House(entities, areas, floors, str(ask("get_config")["language"]))


def _texts(names: Iterable[object]) -> list[str]:
    return list(dict.fromkeys(" ".join(str(name).split()) for name in names if name))
