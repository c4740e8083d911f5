import numpy as np
import pytest
import torch
from tokenizers import Tokenizer, models, pre_tokenizers
from transformers import BertConfig, BertModel

from semdec import SemdecError
from semdec.building.options import BuildOptions
from semdec.building.sentence_encoder import sentence_encoder_for
from semdec.languages.registry import DEFAULT_LANGUAGE


def test_a_converted_bert_agrees_with_transformers(tmp_path):
    torch.manual_seed(0)
    sizes = {"hidden_size": 32, "num_attention_heads": 4, "intermediate_size": 64}
    bert = BertModel(BertConfig(vocab_size=6, num_hidden_layers=2, initializer_range=0.2, **sizes))
    bert.eval().save_pretrained(tmp_path)
    tokenizer = Tokenizer(models.WordLevel({w: n for n, w in enumerate("?abcde")}, "?"))
    tokenizer.pre_tokenizer = pre_tokenizers.Whitespace()
    tokenizer.save(str(tmp_path / "tokenizer.json"))
    options = BuildOptions(sentence_encoder=tmp_path)
    encoder = sentence_encoder_for(options, DEFAULT_LANGUAGE)
    for text in ("a", "e d c b a a", "b x c"):
        states = bert(torch.tensor([tokenizer.encode(text).ids])).last_hidden_state
        theirs = states[0].mean(0).detach().numpy()
        assert encoder.encode(text) @ theirs / np.linalg.norm(theirs) > 0.998

    config = tmp_path / "config.json"
    config.write_text(config.read_text().replace('"bert"', '"t5"'))
    with pytest.raises(SemdecError, match=r"config\.json: only a BERT"):
        sentence_encoder_for(options, DEFAULT_LANGUAGE)
