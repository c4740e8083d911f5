import asyncio

from wyoming.client import AsyncClient
from wyoming.intent import Recognize

from semdec.serve.service import Service

GRAMMAR = "[call]\ncall (mom){name}\n"


def test_changed_files_are_taken_up_on_an_open_connection(
    serving, text_model, write, tmp_path, caplog
):
    text_model(GRAMMAR).save(model := tmp_path / "model")
    service = Service(model, lists={"name": write("names", "Ann\n")})

    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as client:

            async def intent_of(text):
                await client.write_event(Recognize(text).event())
                return (await client.read_event()).data.get("name")

            assert [await intent_of(f"call {name}") for name in ("ann", "bob")] == ["call", None]
            write("names", "Bob\n")
            while not await intent_of("call bob"):
                await asyncio.sleep(0.02)
            assert await intent_of("call ann") is None
            write("model", b"half written")
            while "still serving" not in caplog.text:
                await asyncio.sleep(0.02)
            assert await intent_of("call bob") == "call"
            text_model(GRAMMAR.replace("call", "ring")).save(model)
            while await intent_of("ring bob") != "ring":
                await asyncio.sleep(0.02)

    serving(scenario, service)
