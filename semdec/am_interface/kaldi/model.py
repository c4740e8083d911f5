def read_kaldi_model(path):
    return None
