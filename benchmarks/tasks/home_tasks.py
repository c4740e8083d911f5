"""Home Assistant's own test sentences, and houses to try them in."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from benchmarks.running.harness import data_folder
from benchmarks.tasks.trust_tasks import written

SECTIONS = ("entities", "areas", "floors")
# Model-written.
_ROOMS = """Attic, Basement, Bathroom, Conservatory, Dining Room, Driveway, Garden, Gym, Hallway,
    Laundry, Library, Nursery, Pantry, Patio, Porch, Playroom, Stairs, Study, Workshop, Balcony"""
_THINGS = {
    "light": "Lamp, Spotlight, Pendant, Downlight, Night Light, Light Strip, Chandelier, Sconce",
    "switch": "Socket, Heater, Kettle, Charger, Radiator",
    "fan": "Extractor, Air Purifier",
    "cover": "Skylight, Awning",
    "media_player": "Radio, Projector",
    "sensor": "Humidity, Power Meter",
}


class Example(NamedTuple):
    text: str
    intent: str
    slots: dict[str, Any]
    """A list has the values of which any is right."""

    def is_met_by(self, intent: str | None, slots: dict[str, Any]) -> bool:
        """The tests often leave out a domain that the template fixes."""
        slots = {name: v for name, v in slots.items() if name != "domain" or name in self.slots}

        def fits(name: str) -> bool:
            wanted = self.slots[name]
            return _plain(slots[name]) in map(
                _plain, [wanted, *wanted] if isinstance(wanted, list) else [wanted]
            )

        return intent == self.intent and slots.keys() == self.slots.keys() and all(map(fits, slots))


def _plain(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def files_of_tests(code: str) -> Iterator[tuple[Path, dict[str, Any], list[Example]]]:
    """Each has its own house."""
    for file in sorted((data_folder("home-assistant") / "tests" / code).glob("*/*.yaml")):
        data = yaml.safe_load(file.read_text())
        examples = [
            Example(text, file.parent.name, test.get("slots") or {})
            for test in data["tests"]
            for text in test["sentences"]
        ]
        yield file, {name: data.get(name) or [] for name in SECTIONS}, examples


def all_houses(code: str) -> dict[str, list[dict[str, Any]]]:
    """Those of all the files, as one."""
    found: dict[str, dict[object, dict[str, Any]]] = {name: {} for name in SECTIONS}
    for _, house, _ in files_of_tests(code):
        for name in SECTIONS:
            found[name] |= {(e["name"].lower(), e.get("domain")): e for e in house[name]}
    return {name: list(items.values()) for name, items in found.items()}


def made_up_entities() -> list[dict[str, str]]:
    found = [
        {"name": f"{room.strip()} {thing}{number}", "domain": domain}
        for number in ("", *(f" {n}" for n in range(2, 6)))
        for room in _ROOMS.split(",")
        for domain, things in _THINGS.items()
        for thing in things.split(", ")
    ]
    first = len(found) // 5
    return random.Random(0).sample(found[:first], first) + found[first:]


def house_of(size: int) -> tuple[Path, dict[str, list[dict[str, Any]]]]:
    """The English tests' entities, and made-up ones."""
    house = all_houses("en")
    house["entities"] = [*house["entities"], *made_up_entities()][:size]
    return written(f"house-{size}.yaml", yaml.safe_dump(house)), house
