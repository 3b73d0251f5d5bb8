format: 1
title: The machine listener's floor and ceiling
systems:
  noise alone: {folder: noise}   # made by benchmarks/experiments/controls.py
audio: {silence_ms: 100}
tests:
  - {id: phones, protocol: rhyme}
  - {id: stress, protocol: stress}
