"""A speech recogniser as a listener. Only `whisper`, `ctc` and `loading` need the extra `asr`."""

DEFAULT_MODEL = "openai/whisper-small"
