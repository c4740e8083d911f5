def is_slf(text):
    return False


def read_slf(text, file):
    raise NotImplementedError
