def htk_utterances(path, run_commands):
    return None
