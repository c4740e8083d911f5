"""``decode -o``: a batch that goes on from where an earlier run of it stopped."""

from __future__ import annotations

import logging
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from semdec.cli import output
from semdec.cli.output_file import Done, open_output
from semdec.cli.transcripts import MLF_HEADER, TRANSCRIPT_LINES
from semdec.decode.batch import Batch
from semdec.files.digests import digest
from semdec.inputs.utterances import Utterance
from semdec.options import SearchOptions

log = logging.getLogger(__name__)


def decode_to_file(batch: Batch, options: SearchOptions, arguments: Namespace) -> int:
    fingerprint_of = _Fingerprints(batch.utterances).of
    with open_output(arguments.output, _settings(options, arguments)) as file:
        done = file.resume((u.place, fingerprint_of(u)) for u in batch.utterances)
        if done:
            log.info("%s already holds %d of %d results", arguments.output, len(done), len(batch))
        if failures := sum(entry.failed for entry in done):
            log.error("%d of those inputs failed, and will not be tried again", failures)
        with closing(batch.after([entry.lattice_size for entry in done])) as results:
            shown = output.with_bar(results, len(batch) - len(done), unit="utterance")
            for number, (result, lattice_size) in enumerate(shown, start=len(done)):
                if arguments.format:
                    lines = [MLF_HEADER] * (arguments.format == "mlf" and number == 0)
                    lines += TRANSCRIPT_LINES[arguments.format](result)
                else:
                    lines = [output.result_text(result, arguments.json)]
                text = "".join(f"{output.inert(line)}\n" for line in lines)
                file.add(
                    text.encode(errors="backslashreplace"),
                    fingerprint_of(batch.utterances[number]),
                    Done(int(result.status == "error"), lattice_size),
                )
                if result.status == "error":
                    failures += 1
                    log.error("%s", result.error)
        file.finish()
    return int(failures > 0)


def _settings(options: SearchOptions, arguments: Namespace) -> dict[str, str]:
    search = asdict(options) | {"intents": options.intents and sorted(options.intents)}
    lattices = arguments.lattices and (arguments.lattices.resolve(), arguments.lattice_format)
    flags = search | {"run_commands": arguments.run_commands, "lattices": lattices}
    return {
        "version of semdec": version("semdec"),
        "model": digest(arguments.model),
        "--list": digest(
            *sorted(arguments.lists), *(arguments.lists[n] for n in sorted(arguments.lists))
        ),
        "format": arguments.format or ("json" if arguments.json else "readable"),
        **{f"--{name.replace('_', '-')}": str(value) for name, value in flags.items()},
    }


class _Fingerprints:
    """Hashes that change with an input, or with its speaker's other inputs (because of CMVN)."""

    def __init__(self, utterances: Sequence[Utterance]) -> None:
        self._speakers: dict[str | None, str] = {}
        for u in utterances:
            if u.speaker is not None and u.speaker_moments is None:
                self._speakers[u.speaker] = digest(self._speakers.get(u.speaker), _source(u))

    def of(self, utterance: Utterance) -> str:
        moments = utterance.speaker_moments
        speaker = self._speakers.get(utterance.speaker) if moments is None else moments.tobytes()
        return digest(_source(utterance), speaker)


def _source(utterance: Utterance) -> tuple[object, ...]:
    """Returns what identifies an input. Size and date stand in for content that is slow to read."""
    file = Path(utterance.place.file) if utterance.file is None else utterance.file
    try:
        status = file.stat()
        stamp = (status.st_size, status.st_mtime_ns) if file.is_file() else None
    except (OSError, ValueError):
        stamp = None
    return utterance.id, str(file.absolute()), utterance.part, stamp
