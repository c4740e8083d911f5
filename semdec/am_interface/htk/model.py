def read_htk_model(path):
    return None
