import asyncio

from wyoming.client import AsyncClient

from tests.serve.clients import audio_messages, exchange, transcribe


def test_processes_answer_as_a_thread_does_even_after_one_dies(serving, dim):
    recordings = [dim[: len(dim) * tenths // 10].tobytes() for tenths in (10, 6, 4)]
    messages = audio_messages(recordings[0])

    async def in_turn(uri):
        return [await transcribe(uri, pcm) for pcm in recordings]

    async def at_once_after_a_death(uri):
        async with AsyncClient.from_uri(uri) as unlucky, AsyncClient.from_uri(uri) as lucky:
            for client in (unlucky, lucky):
                await exchange(client, messages[:2], "transcript-start")
            serving.workers[0]._process.kill()
            assert (await exchange(unlucky, messages[2:]))[-1].data["code"] == "failed"
            survivor = (await exchange(lucky, messages[2:], "transcript"))[-1]
        assert survivor.data == alone[0].event().data
        return await asyncio.gather(*(transcribe(uri, pcm) for pcm in recordings * 2))

    alone = serving(in_turn)
    assert alone[0] != alone[1] != alone[2]
    assert serving(at_once_after_a_death, processes=2) == alone * 2
