def kaldi_utterances(path, run_commands):
    return None
