"""The kinds of system: a method of the synthesizer, a folder of audio, a command, a continuum."""
