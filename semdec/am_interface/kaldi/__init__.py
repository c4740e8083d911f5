"""kaldi"""
