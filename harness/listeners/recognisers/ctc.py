"""A CTC model, such as wav2vec 2.0, as a listener. It has no knowledge of words to correct for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from harness.listeners.recognisers.base import RATE
from synth.arrays import Floats
from synth.errors import EscuchaError

# Room for the convolutions, and for each letter of a word that is said quickly.
_MARGIN = RATE // 4


class Ctc:
    """Such a model is made for its languages, and is not told which one it hears."""

    def __init__(self, network: Any, processor: Any) -> None:
        self._network = network
        self._features, self._tokenizer = processor.feature_extractor, processor.tokenizer
        self._case = str.lower if "a" in self._tokenizer.get_vocab() else str.upper

    def evidence(self, samples: Floats, texts: Sequence[str], language: str) -> list[float]:
        frames, blank = self._log_probabilities(samples), self._tokenizer.pad_token_id
        losses = (
            torch.nn.functional.ctc_loss(
                frames, torch.tensor(tokens), [len(frames)], [len(tokens)], blank, reduction="sum"
            )
            for tokens in map(self._tokens, texts)
        )
        return [-float(loss) for loss in losses]

    def transcribe(self, samples: Floats, language: str) -> str:
        return str(self._tokenizer.decode(self._log_probabilities(samples).argmax(-1))).lower()

    def _log_probabilities(self, samples: Floats) -> Any:
        inputs = self._features(np.pad(samples, _MARGIN), sampling_rate=RATE, return_tensors="pt")
        with torch.no_grad():
            return self._network(**inputs).logits[0].log_softmax(-1)

    def _tokens(self, text: str) -> list[int]:
        words = "".join(c if c.isalnum() or c == "'" else " " for c in self._case(text)).split()
        tokens = list(self._tokenizer.encode(" ".join(words), add_special_tokens=False))
        if self._tokenizer.unk_token_id in tokens:
            raise EscuchaError(f"This model cannot spell '{text}'. Choose one for its language.")
        return tokens
