"""The Wyoming server on loopback: many real-time streams at once, beside clients that misbehave."""

from __future__ import annotations

import argparse
import asyncio
import os
import random
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.event import async_write_event
from wyoming.intent import Intent

import semdec
from benchmarks.barista import clean_recordings
from benchmarks.running.harness import ROOT, Report, data_folder, percent
from semdec.errors import Place
from semdec.evaluate.measures import measure, pair_up
from semdec.evaluate.references import annotation_from, read_annotations
from semdec.languages.english.language import English

LOOPBACK = "127.0.0.1"
FORMAT = RATE, WIDTH, CHANNELS = 16000, 2, 1
BYTES_A_SECOND = RATE * WIDTH
LONGEST_RUN_SECONDS = 900
MOST_BAD_CLIENTS, BAD_CLIENT_PAUSE = 5000, 0.1
GARBAGE = [
    random.Random(0).randbytes(4096),
    b"x" * 200_000,
    b"[" * 50_000 + b"\n",
    b'{"type": "audio-chunk", "payload_length": 1000000000000}\n',
    b'{"type": "audio-chunk", "payload_length": 1000}\nhalf',
    b'{"type": "audio-start", "data": {"rate": 0, "width": 2, "channels": 1}}\n',
]


class Answer(NamedTuple):
    transcript: Transcript
    delay: float
    """From when a real-time client is due to send its last audio."""

    @property
    def result(self) -> dict[str, Any]:
        return self.transcript.context["semdec"]


class Server(NamedTuple):
    pid: int
    port: int

    def processes(self) -> list[Path]:
        """The server's folder in /proc, and its workers'."""
        parent = f"PPid:\t{self.pid}\n"
        folders = [Path(f"/proc/{self.pid}")]
        for status in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                folders += [status.parent] if parent in status.read_text() else []
        return folders

    def cpu_seconds(self) -> float:
        times = ((process / "stat").read_text().split()[13:15] for process in self.processes())
        return sum(int(user) + int(system) for user, system in times) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self) -> float:
        statuses = ((process / "status").read_text() for process in self.processes())
        return sum(int(status.partition("VmHWM:")[2].split()[0]) for status in statuses) / 1024


def others_cpu_seconds(server: Server) -> float:
    """A counter of the work on this machine that is neither the server's nor its clients'."""
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    everyone = (user + nice + system) / os.sysconf("SC_CLK_TCK")
    return everyone - server.cpu_seconds() - time.process_time()


@contextmanager
def running_server(model: Path, workers: int) -> Iterator[Server]:
    command = [sys.executable, "-m", "semdec", "serve", model, "--uri", f"tcp://{LOOPBACK}:0"]
    command += ["--workers", str(workers)]
    log = model.with_suffix(".log")
    with log.open("w") as file, subprocess.Popen(command, stderr=file, cwd=ROOT) as process:
        try:
            deadline = time.monotonic() + LONGEST_RUN_SECONDS
            while not (port := log.read_text().partition(f"on tcp://{LOOPBACK}:")[2]):
                if process.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"the server did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield Server(process.pid, int(port))
        finally:
            process.terminate()


async def transcribe(port: int, pcm: bytes, chunk_bytes: int, is_paced: bool) -> Answer:
    async with AsyncTcpClient(LOOPBACK, port) as client:
        started = time.monotonic()
        await client.write_event(Transcribe(language="en").event())
        await client.write_event(AudioStart(*FORMAT).event())
        for at in range(0, len(pcm), chunk_bytes):
            chunk = pcm[at : at + chunk_bytes]
            if is_paced:
                await asyncio.sleep(started + (at + len(chunk)) / BYTES_A_SECOND - time.monotonic())
            await client.write_event(AudioChunk(*FORMAT, chunk).event())
        await client.write_event(AudioStop().event())
        while reply := await client.read_event():
            if Transcript.is_type(reply.type):
                delay = time.monotonic() - started - len(pcm) / BYTES_A_SECOND
                return Answer(Transcript.from_event(reply), delay)
    raise ConnectionError("the server closed a good client's connection")


async def one_at_a_time(port: int, recordings: dict[str, bytes]) -> dict[str, Answer]:
    return {
        id: await transcribe(port, pcm, BYTES_A_SECOND, is_paced=False)
        for id, pcm in recordings.items()
    }


async def all_at_once(
    port: int, recordings: dict[str, bytes], streams: int, chunk_bytes: int
) -> dict[str, Answer]:
    """Each speaker starts the next recording as soon as it has the last one's transcript."""
    waiting, answers = iter(recordings.items()), {}

    async def speaker() -> None:
        for id, pcm in waiting:
            answers[id] = await transcribe(port, pcm, chunk_bytes, is_paced=True)

    await asyncio.gather(*(speaker() for _ in range(streams)))
    return answers


async def misbehave(port: int, speech: bytes, done: asyncio.Event) -> int:
    """Clients that send garbage, or some speech, and then reset. Returns how many."""
    for count in range(MOST_BAD_CLIENTS):
        if done.is_set():
            return count
        _, writer = await asyncio.open_connection(LOOPBACK, port)
        with suppress(ConnectionError):
            no_linger = struct.pack("ii", 1, 0)
            writer.get_extra_info("socket").setsockopt(
                socket.SOL_SOCKET, socket.SO_LINGER, no_linger
            )
            if (turn := count % (len(GARBAGE) + 1)) < len(GARBAGE):
                writer.write(GARBAGE[turn])
            else:
                await async_write_event(AudioChunk(*FORMAT, speech).event(), writer)
        await asyncio.sleep(BAD_CLIENT_PAUSE)
        writer.transport.abort()
    return MOST_BAD_CLIENTS


async def second_request_agrees(port: int, answer: Answer) -> bool:
    """Home Assistant sends the transcript back for its intent."""
    async with AsyncTcpClient(LOOPBACK, port) as client:
        await client.write_event(Transcript(answer.transcript.text).event())
        reply = await client.read_event()
    if not Intent.is_type(reply.type):
        return answer.result["intent"] is None
    intent = Intent.from_event(reply)
    slots = [(slot["name"], slot["value"]) for slot in answer.result["slots"]]
    entities = [(entity.name, entity.value) for entity in intent.entities]
    return (intent.name, entities) == (answer.result["intent"], slots)


async def benchmark(server: Server, arguments: argparse.Namespace, report: Report) -> None:
    recordings = {
        file.stem: soundfile.read(file, dtype="int16")[0].tobytes()
        for file in clean_recordings()[: arguments.recordings]
    }
    seconds = sum(map(len, recordings.values())) / BYTES_A_SECOND
    report.figure("recordings", len(recordings))
    report.figure("audio, seconds", seconds)

    alone = await asyncio.wait_for(one_at_a_time(server.port, recordings), LONGEST_RUN_SECONDS)
    labels = read_annotations(data_folder("barista") / "data" / "label" / "label.json", English())
    found = {
        id: annotation_from(answer.result, Place(id), English()) for id, answer in alone.items()
    }
    measures = measure(pair_up({id: labels[id] for id in found}, found))
    report.figure("alone: strict, %", percent(measures.frame_accuracy))
    agreed = [await second_request_agrees(server.port, answer) for answer in alone.values()]
    report.figure("alone: the transcript's intent is the speech's, %", percent(np.mean(agreed)))
    report.figure("alone: peak memory, MB", server.peak_megabytes())

    async def crowd(name: str) -> None:
        chunk_bytes = arguments.chunk_ms * BYTES_A_SECOND // 1000
        cpu_before, others_before = server.cpu_seconds(), others_cpu_seconds(server)
        started = time.monotonic()
        async with asyncio.timeout(LONGEST_RUN_SECONDS):
            answers = await all_at_once(server.port, recordings, arguments.streams, chunk_bytes)
        same = [answers[id].transcript == alone[id].transcript for id in recordings]
        delays = [1000 * answer.delay for answer in answers.values()]
        cores = (server.cpu_seconds() - cpu_before) / seconds * arguments.streams
        others = (others_cpu_seconds(server) - others_before) / (time.monotonic() - started)
        report.figure(f"{name}: same result as alone, %", percent(np.mean(same)), at_least=100)
        report.figure(f"{name}: median delay, ms", np.median(delays))
        report.figure(f"{name}: 95th percentile delay, ms", np.percentile(delays, 95), at_most=500)
        report.figure(f"{name}: longest delay, ms", max(delays))
        report.figure(f"{name}: server's cores", cores)
        report.figure(f"{name}: other programs' cores", others)
        report.figure(f"{name}: peak memory, MB", server.peak_megabytes())

    await crowd(f"{arguments.streams} streams")
    done, speech = asyncio.Event(), next(iter(recordings.values()))[: 2 * BYTES_A_SECOND]
    bad_clients = asyncio.create_task(misbehave(server.port, speech, done))
    await crowd("with bad clients")
    done.set()
    report.figure("bad clients", await bad_clients)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streams", type=int, default=20)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--chunk-ms", type=int, default=20, help="audio in each message")
    parser.add_argument("--recordings", type=int, help="use only this many")
    parser.add_argument("--whisper", default="base", help="as for semdec build")
    arguments, report = parser.parse_args(), Report()
    # The server inherits this, so it and the clients share two cores.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "coffee.semdec"
        source = data_folder("barista") / "text" / "train-432.yml"
        semdec.build(source, whisper=arguments.whisper).save(model)
        with running_server(model, arguments.workers) as server:
            asyncio.run(benchmark(server, arguments, report))
    report.exit()


if __name__ == "__main__":
    main()
