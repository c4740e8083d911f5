class CtcScorer:
    restore = None
