def read_ctc_model(path):
    return None
