class HtkScorer:
    restore = None
