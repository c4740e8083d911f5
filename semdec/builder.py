"""`semdec.build`: from sources to a model."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path

from semdec.building.options import BuildOptions, EntityWeights, Kind, Tagger
from semdec.data_prep.templates.server import house_at
from semdec.decode.text.typed import path_finder
from semdec.errors import FilePath, UsageError
from semdec.lm.choices import Classes, Smoothing, Variant, WordSmoothing
from semdec.model import Model


def build(
    sources: FilePath | Iterable[FilePath] = (),
    *,
    language: str | None = None,
    home_assistant: FilePath | None = None,
    kind: Kind = BuildOptions.kind,
    order: int = BuildOptions.order,
    smoothing: Smoothing = BuildOptions.smoothing,
    task_check: bool = BuildOptions.task_check,
    variant: Variant = BuildOptions.variant,
    classes: Classes = BuildOptions.classes,
    word_smoothing: WordSmoothing = BuildOptions.word_smoothing,
    closed_vocabulary: bool = False,
    entity_weights: EntityWeights = BuildOptions.entity_weights,
    usage: FilePath | None = None,
    half_life: float = BuildOptions.half_life,
    am: FilePath | None = None,
    blank: str | None = None,
    lexicon: FilePath | None = None,
    text_only: bool = False,
    whisper: FilePath | None = None,
    sentence_encoder: FilePath | None = None,
    tagger: Tagger = BuildOptions.tagger,
    progress: Callable[[str], object] = lambda step: None,
) -> Model:
    """Build a model. Each keyword but `progress` is the flag of ``semdec build`` of that name.

    Args:
        sources: Corpora of labelled text, or grammars, or one ARPA model or network.
        language: A code such as ``de``. The default is what a source declares, or else ``en``.
        home_assistant: A house's YAML file, or its server's address. The model then has Home
            Assistant's own sentences, and any `sources` are custom ones.
        kind: How labelled text is modelled: ``sslm``, the semantically structured model;
            ``annotated``, an n-gram of words with their labels; or ``words``, a plain n-gram.
        order: Of the n-grams. For ``sslm``, 1 or 2.
        smoothing: What an ``sslm`` backs off to: n-grams ``shared`` between its parts, a
            ``uniform`` distribution, or ``none``.
        task_check: Whether a classifier may overrule an ``sslm``'s intent.
        variant: Of the ``annotated`` labels: ``plain``, with their left ``context``, or
            ``numbered``.
        classes: The slots that are word classes, in an ``annotated`` or ``words`` model: those
            with ``lookups``, ``all`` or ``none``.
        word_smoothing: Of a ``words`` model: ``kneser-ney`` or ``held-out``.
        closed_vocabulary: For labelled text: use the corpus's words and no others.
        entity_weights: Whether listed values are ``learned`` from the sentences, or ``uniform``.
        usage: A file of the values that one user has asked for, to weight them by.
        half_life: In days, of a record in `usage`.
        am: A Sphinx, Kaldi, HTK or CTC acoustic model, in place of the built-in one. It may be
            the name of a wav2vec2 on Hugging Face.
        blank: A CTC model's blank token, if it is not found.
        lexicon: Pronunciations that override the acoustic model's, or CMUdict's.
        text_only: Leave out all that is needed only for speech.
        whisper: ``tiny``, ``base``, ``small``, a folder with a fine-tune, or ``none``. The default
            is ``base`` if that can be fetched, but ``none`` with `am` or `text_only`.
        sentence_encoder: For labelled text: a name on Hugging Face, a folder, or ``none``. The
            default is MiniLM or its multilingual kin, if that can be fetched.
        tagger: Whether a discriminative tagger labels an ``sslm``'s words: ``always``, ``none``,
            or ``auto`` for where cross-validation shows that it helps.
        progress: Called with the name of each step as it starts.
    """
    given = locals()
    options = BuildOptions(**{field.name: given[field.name] for field in fields(BuildOptions)})
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else list(map(Path, sources))
    if not (paths or home_assistant):
        raise UsageError("there are no sources to build from")
    # Imported here, so that a program that only decodes does not wait for them.
    from semdec.building.language_choice import language_for
    from semdec.building.steps import build_parts

    house = house_at(home_assistant) if home_assistant else None
    chosen = language_for(paths, options, house)
    return Model(build_parts(paths, chosen, options, progress, path_finder, house))
