class KaldiScorer:
    restore = None
