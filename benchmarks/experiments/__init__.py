"""The synthesizer, put through the harness with a machine listener."""
