"""From systems and items to the audio files that listeners hear."""
