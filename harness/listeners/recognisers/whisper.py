"""Whisper as a listener.

Whisper pads every clip to 30 s, and spends most of its time on that silence. Here its encoder gets
the clip and a margin.
"""

import re
from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import torch
from torch.nn.functional import gelu
from transformers import GenerationConfig, GenerationMixin
from transformers.modeling_outputs import BaseModelOutput

from harness.listeners.recognisers.base import LONGEST_S, RATE
from synth.arrays import Floats
from synth.errors import EscuchaError, suggest

PRIOR_WEIGHT = 0.5
"""How much of a text's log probability in silence is taken off. Whisper leans on its knowledge of
words less when it has speech to go by."""

# With less silence it picks words worse, and says a sentence again. With more it picks no better.
_MARGIN_S = 6.0
_TOKENS_PER_SECOND, _SPARE_TOKENS = 12, 8
_ENDINGS = (".", ",", "!", "?", "...", "。")
_UNSPACED_LANGUAGES = ("ja", "lo", "my", "th", "yue", "zh")


class Whisper:
    def __init__(self, network: Any, processor: Any) -> None:
        self._network = network
        self._features, self._tokenizer = processor.feature_extractor, processor.tokenizer
        self._endings = [self._tokenizer.eos_token_id]
        self._endings += [tokens[0] for tokens in map(self._tokens, _ENDINGS) if len(tokens) == 1]
        # Items spell their numbers out, and "7" for "siete" would count as misheard.
        vocabulary = self._tokenizer.get_vocab()
        self._numerals = [n for token, n in vocabulary.items() if re.search("[0-9]", token)]
        self._silence = self.encoded(np.zeros(RATE, np.float32))
        self._priors: dict[tuple[tuple[str, ...], str], Floats] = {}

    def evidence(self, samples: Floats, texts: Sequence[str], language: str) -> list[float]:
        heard = self.log_probabilities(self.encoded(samples), texts, language)
        return list(map(float, heard - PRIOR_WEIGHT * self.priors(texts, language)))

    def priors(self, texts: Sequence[str], language: str) -> Floats:
        if (key := (tuple(texts), language)) not in self._priors:
            self._priors[key] = self.log_probabilities(self._silence, texts, language)
        return self._priors[key]

    def transcribe(self, samples: Floats, language: str) -> str:
        prompt, own = self._prompt(language), self._network.generation_config
        room = self._network.config.max_target_positions - len(prompt)
        greedy = GenerationConfig(
            max_new_tokens=min(_SPARE_TOKENS + _TOKENS_PER_SECOND * len(samples) // RATE, room),
            suppress_tokens=[*(own.suppress_tokens or ()), *self._numerals],
            begin_suppress_tokens=own.begin_suppress_tokens,
        )
        # Whisper's own `generate` is for long recordings, and insists on the whole window.
        written = GenerationMixin.generate(
            self._network,
            encoder_outputs=BaseModelOutput(self.encoded(samples)),
            decoder_input_ids=torch.tensor([prompt]),
            generation_config=greedy,
        )
        return str(self._tokenizer.decode(written[0], skip_special_tokens=True)).strip()

    def encoded(self, samples: Floats, margin_s: float = _MARGIN_S) -> Any:
        """The steps of the library's encoder, which takes nothing shorter than 30 s."""
        window = RATE * min(ceil(len(samples) / RATE + margin_s), LONGEST_S)
        mel = self._features(samples, sampling_rate=RATE, max_length=window, return_tensors="pt")
        encoder = self._network.get_encoder()
        with torch.no_grad():
            states = gelu(encoder.conv1(mel.input_features.to(self._network.dtype)))
            states = gelu(encoder.conv2(states)).transpose(1, 2)
            states = states + encoder.embed_positions.weight[: states.shape[1]]
            for layer in encoder.layers:
                states = layer(states, None)
            return encoder.layer_norm(states)

    def log_probabilities(self, encoded: Any, texts: Sequence[str], language: str) -> Floats:
        """Of writing each text and no more, with a capital or without."""
        space = "" if language in _UNSPACED_LANGUAGES else " "
        bare = [text.strip().rstrip("".join(_ENDINGS)) for text in texts]
        ways = [{space + case(t[:1]) + t[1:] for case in (str.upper, str.lower)} for t in bare]
        spellings = sorted(set().union(*ways))
        scores = self._scores(encoded, list(map(self._tokens, spellings)), self._prompt(language))
        return np.array([np.logaddexp.reduce(scores[np.isin(spellings, [*own])]) for own in ways])

    def _scores(self, encoded: Any, sequences: list[list[int]], prompt: list[int]) -> Floats:
        """One pass of the decoder over the tree of all the sequences, which share their starts."""
        paths = [(*prompt, *sequence) for sequence in sequences]
        nodes = sorted({path[:end] for path in paths for end in range(1, len(path) + 1)})
        if max(map(len, paths)) > self._network.config.max_target_positions:
            raise EscuchaError("An option is too long for Whisper to weigh. Shorten the carrier.")
        sees = torch.tensor([[node[: len(other)] == other for other in nodes] for node in nodes])
        with torch.no_grad():
            logits = self._network(
                encoder_outputs=(encoded,),
                decoder_input_ids=torch.tensor([[node[-1] for node in nodes]]),
                decoder_position_ids=torch.tensor([[len(node) - 1 for node in nodes]]),
                decoder_attention_mask=sees.log().to(encoded.dtype)[None, None],
                use_cache=False,
            ).logits
        following = dict(zip(nodes, logits[0].float().log_softmax(-1).numpy(), strict=True))
        return np.array(
            [
                sum(following[path[:end]][path[end]] for end in range(len(prompt), len(path)))
                + np.logaddexp.reduce(following[path][self._endings])
                for path in paths
            ]
        )

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, add_special_tokens=False))

    def _prompt(self, language: str) -> list[int]:
        own = self._network.generation_config
        known = {name[2:-2]: n for name, n in (getattr(own, "lang_to_id", None) or {}).items()}
        if language not in (known or ["en"]):
            hint = suggest(language, known or ["en"])
            raise EscuchaError(f"This model does not know the speech_language '{language}'. {hint}")
        task = [known[language], own.task_to_id["transcribe"]] if known else []
        return [own.decoder_start_token_id, *task, own.no_timestamps_token_id]
