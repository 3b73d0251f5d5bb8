"""The synthesizer's jobs on users' files: speaking, text analysis and pitch marking."""
