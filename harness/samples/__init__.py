"""The static page of audio samples that goes with a paper."""
