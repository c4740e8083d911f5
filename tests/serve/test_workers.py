import asyncio

from wyoming.client import AsyncClient

from tests.serve.clients import audio_messages, exchange, transcribe


def test_simultaneous_streams_in_processes_get_what_each_gets_alone_in_a_thread(serving, dim):
    recordings = [dim[: len(dim) * tenths // 10].tobytes() for tenths in (10, 6, 4)]

    async def in_turn(uri):
        return [await transcribe(uri, pcm) for pcm in recordings]

    async def at_once(uri):
        return await asyncio.gather(*(transcribe(uri, pcm) for pcm in recordings * 3))

    alone = serving(in_turn)
    assert alone[0] != alone[1] != alone[2]
    assert serving(at_once, processes=2) == alone * 3


def test_a_worker_that_dies_loses_only_its_own_streams_and_is_replaced(serving, dim):
    messages = audio_messages(dim.tobytes())

    async def scenario(uri):
        async with AsyncClient.from_uri(uri) as unlucky, AsyncClient.from_uri(uri) as lucky:
            for client in (unlucky, lucky):
                await exchange(client, messages[:2], "transcript-start")
            serving.workers[0]._process.kill()
            assert (await exchange(unlucky, messages[2:]))[-1].data["code"] == "failed"
            survivor = (await exchange(lucky, messages[2:], "transcript"))[-1]
        assert "fifty percent" in survivor.data["text"]
        while any(worker.streams for worker in serving.workers):
            await asyncio.sleep(0.01)
        assert (await transcribe(uri, dim.tobytes())).event().data == survivor.data

    serving(scenario, processes=2)
