"""A Whisper with random weights and a token for each byte, saved as `transformers` saves one."""

import json

import numpy as np
from safetensors.numpy import save_file

WIDTH, HEADS, LAYERS, BANDS = 16, 2, 2, 80
SPECIAL = ["endoftext", "startoftranscript", "en", "de", "translate", "transcribe"]
SPECIAL += ["startoflm", "startofprev", "nospeech", "notimestamps"]
COUNT = 256 + len(SPECIAL)
CONFIG = {
    "model_type": "whisper",
    "vocab_size": COUNT,
    "num_mel_bins": BANDS,
    "d_model": WIDTH,
    "max_target_positions": 448,
    **dict.fromkeys(["pad_token_id", "bos_token_id", "eos_token_id"], 256),
    "decoder_start_token_id": 257,
    **{f"{side}_layers": LAYERS for side in ("encoder", "decoder")},
    **{f"{side}_attention_heads": HEADS for side in ("encoder", "decoder")},
    **{f"{side}_ffn_dim": 2 * WIDTH for side in ("encoder", "decoder")},
}


def shapes():
    yield "encoder.conv1", (WIDTH, BANDS, 3)
    yield "encoder.conv2", (WIDTH, WIDTH, 3)
    for side, attentions in (
        ("encoder", ["self_attn"]),
        ("decoder", ["self_attn", "encoder_attn"]),
    ):
        yield f"{side}.layer_norm", (WIDTH,)
        for layer in (f"{side}.layers.{n}" for n in range(LAYERS)):
            yield f"{layer}.final_layer_norm", (WIDTH,)
            yield f"{layer}.fc1", (2 * WIDTH, WIDTH)
            yield f"{layer}.fc2", (WIDTH, 2 * WIDTH)
            for name in attentions:
                yield f"{layer}.{name}_layer_norm", (WIDTH,)
                yield from (
                    (f"{layer}.{name}.{p}_proj", (WIDTH, WIDTH)) for p in ("q", "k", "v", "out")
                )


def weights():
    random = np.random.default_rng(0)
    found = {
        "encoder.embed_positions.weight": random.normal(0, 0.1, (1500, WIDTH)),
        "decoder.embed_positions.weight": random.normal(0, 0.3, (448, WIDTH)),
        "decoder.embed_tokens.weight": random.normal(0, 0.3, (COUNT, WIDTH)),
    }
    for name, shape in shapes():
        spread = np.prod(shape[1:]) ** -0.5
        found[f"{name}.weight"] = random.normal(
            *((1, 0.2) if len(shape) == 1 else (0, spread)), shape
        )
        if not name.endswith("k_proj"):
            found[f"{name}.bias"] = random.normal(0, 0.1, shape[0])
    return {f"model.{name}": array.astype(np.float32) for name, array in found.items()}


def write(folder):
    folder.mkdir(parents=True, exist_ok=True)
    printable = [*range(33, 127), *range(161, 173), *range(174, 256)]
    characters = [*map(chr, printable), *(chr(256 + n) for n in range(256 - len(printable)))]
    added = [{"id": 256 + n, "content": f"<|{name}|>"} for n, name in enumerate(SPECIAL)]
    files = {
        "config.json": CONFIG,
        "generation_config.json": {"is_multilingual": True},
        "tokenizer.json": {
            "added_tokens": added,
            "model": {"vocab": {character: n for n, character in enumerate(characters)}},
        },
    }
    for name, content in files.items():
        (folder / name).write_text(json.dumps(content))
    save_file(weights(), folder / "model.safetensors", {"format": "pt"})
    return folder
