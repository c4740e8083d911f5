def read_kaldi_graph(path, acoustic_model):
    return None
