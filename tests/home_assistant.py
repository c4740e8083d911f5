"""A stand-in for Home Assistant's WebSocket API on loopback, after its source of 2026.12."""

import json
import threading
from contextlib import contextmanager

from websockets.sync.server import serve

TOKEN = "a-secret-token"


def new_house():
    """By id: the attributes, the aliases if it is in the registry, and whether it is exposed."""
    return {
        "light.lamp_2": ({"friendly_name": "Lamp 2"}, [None, "Reading light"], True),
        "cover.gate": ({"friendly_name": "Old gate", "device_class": "gate"}, ["Side gate"], True),
        "switch.tea_kettle": ({}, None, True),
        "switch.odd": ({"friendly_name": "🔌"}, [None, "Plug (left) | {A}"], True),
        "lock.safe": ({"friendly_name": "Safe"}, [None], False),
    }


def _result(house, message):
    match message["type"]:
        case "homeassistant/expose_entity/list":
            exposed = {id: {"conversation": True} for id, own in house.items() if own[2]}
            return {"exposed_entities": {"lock.safe": {"cloud.alexa": True}} | exposed}
        case "get_states":
            return [{"entity_id": id, "attributes": own[0]} for id, own in house.items()]
        case "config/entity_registry/get_entries":
            aliases = {id: house[id][1] for id in message["entity_ids"]}
            return {id: None if own is None else {"aliases": own} for id, own in aliases.items()}
        case "config/area_registry/list":
            return [{"area_id": "kitchen", "name": "Kitchen", "aliases": ["Galley"]}]
        case "config/floor_registry/list":
            return [{"floor_id": "up", "name": "Upstairs", "aliases": []}]
        case "get_config":
            return {"language": "en-GB"}


@contextmanager
def home_assistant(house):
    def converse(socket):
        assert socket.request.path == "/api/websocket"
        socket.send(json.dumps({"type": "auth_required", "ha_version": "2026.12.0"}))
        if json.loads(socket.recv()) != {"type": "auth", "access_token": TOKEN}:
            socket.send(json.dumps({"type": "auth_invalid", "message": "Invalid access token"}))
            return
        socket.send(json.dumps({"type": "auth_ok"}))
        for number, message in enumerate(map(json.loads, socket), start=1):
            assert message["id"] >= number
            reply = {"id": message["id"], "type": "result", "success": True}
            socket.send(json.dumps(reply | {"result": _result(house, message)}))

    with serve(converse, "127.0.0.1", 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.socket.getsockname()[1]}"
