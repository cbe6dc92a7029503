"""Stands in for tiktoken, which downloads its tables at first use."""


class Encoding:
    def encode(self, text):
        return text.split()


def get_encoding(_name):
    return Encoding()


def encoding_for_model(_model):
    return Encoding()
