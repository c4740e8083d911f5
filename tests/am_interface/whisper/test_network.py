"""Our Whisper against the `transformers` library's."""

import numpy as np
import pytest
import torch
import transformers
from hypothesis import given
from hypothesis import strategies as st

from semdec.am_interface.whisper.features import log_mel, mel_energies
from semdec.am_interface.whisper.fetching import whisper_named
from semdec.am_interface.whisper.network import Whisper
from semdec.am_interface.whisper.token_tree import TokenTree
from semdec.audio.reading import read_audio
from tests.am_interface.whisper import miniature

NAME = "openai/whisper-base"
SAID = " Dim the lounge lights to 50%."


@pytest.fixture(scope="module")
def whisper():
    return Whisper(whisper_named("base"))


@pytest.fixture(scope="module")
def audio(examples):
    return read_audio(examples / "dim.wav", 16000)


@pytest.fixture(scope="module")
def tokeniser():
    return transformers.WhisperTokenizer.from_pretrained(NAME)


def their_features(audio, bands=80):
    extractor = transformers.WhisperFeatureExtractor(feature_size=bands)
    return extractor(audio, sampling_rate=16000, return_tensors="pt").input_features


def their_logs(source, audio, tokens):
    torch.set_num_threads(1)
    model = transformers.WhisperForConditionalGeneration.from_pretrained(
        source, dtype=torch.float32
    )
    with torch.no_grad():
        logits = model(their_features(audio), decoder_input_ids=torch.tensor([tokens])).logits
    return logits[0].log_softmax(-1).numpy()


def our_logs(whisper, audio, tokens, **options):
    tree = TokenTree(
        whisper, whisper.encode(mel_energies(audio, 80), **options), whisper.opening("en")
    )
    tree.score([last := tree.root.after(*tokens)])
    return np.array([node.logs for node in last.since(tree.root)])


@pytest.mark.parametrize("bands", [80, 128])
def test_the_front_end(audio, bands):
    audio = np.pad(audio, (0, 800))
    ours = log_mel(mel_energies(audio, bands), 3000)
    np.testing.assert_allclose(ours, their_features(audio, bands)[0].T, atol=2e-3)


@given(st.text("abcdeT '.,-%$0159éß中_"))
def test_tokens(whisper, tokeniser, text):
    for own in (text, f" I don't want {text} cappuccinos"):
        tokens = whisper.vocabulary.encode(own)
        assert tokens == tokeniser.encode(own, add_special_tokens=False)
        assert whisper.vocabulary.text(tokens) == own


def test_the_opening(whisper, tokeniser):
    names = ["<|startoftranscript|>", "<|de|>", "<|transcribe|>", "<|notimestamps|>"]
    assert whisper.opening("de") == tokeniser.convert_tokens_to_ids(names)


def test_probabilities_in_8_bits_and_with_little_silence(whisper, audio):
    tokens, opening = whisper.vocabulary.encode(SAID), whisper.opening("en")
    theirs = their_logs(NAME, audio, opening + tokens)[
        len(opening) - 1 :, : whisper.settings.end + 1
    ]

    def divergence(**options):
        ours = our_logs(whisper, audio, tokens, **options)
        is_allowed = np.isfinite(ours[0])
        return (np.exp(theirs) * (theirs - np.where(is_allowed, ours, theirs))).sum(axis=1).mean()

    assert divergence(silent_frames=1500) < 0.01
    assert divergence() < 0.02
    assert divergence(silent_frames=1) > 2 * divergence()


@pytest.mark.parametrize("dtype", [torch.float32, torch.float16, torch.bfloat16])
def test_a_folder_that_transformers_saved(tmp_path, audio, dtype):
    folder = miniature.write(tmp_path / "tuned")
    model = transformers.WhisperForConditionalGeneration.from_pretrained(folder, dtype=dtype)
    model.save_pretrained(folder)
    whisper = Whisper(whisper_named(folder))
    tokens, opening = whisper.vocabulary.encode(SAID), whisper.opening("en")
    theirs = their_logs(folder, audio, opening + tokens)[len(opening) - 1 :, :257]
    ours = our_logs(whisper, audio, tokens, silent_frames=1500)
    assert theirs.std() > 0.5
    np.testing.assert_allclose(ours, theirs, atol=0.15)


def test_branches_of_one_pass_do_not_see_each_other(whisper, audio):
    sentences = [whisper.vocabulary.encode(text) for text in (SAID, " Dim the hall lamp", " No")]
    tree = TokenTree(whisper, whisper.encode(mel_energies(audio, 80)), whisper.opening("en"))
    tree.score([tree.root.after(*sentences[0][:2])])
    tree.score(tree.root.after(*tokens) for tokens in sentences)
    for tokens in sentences:
        together = [node.logs for node in tree.root.after(*tokens).since(tree.root)]
        np.testing.assert_allclose(
            np.exp(together), np.exp(our_logs(whisper, audio, tokens)), atol=0.06
        )
