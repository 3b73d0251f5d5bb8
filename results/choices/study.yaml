format: 1
title: What each choice is worth
systems:
  residual-lpc: {method: residual-lpc, order: [6, 18]}
  ideal-lpc:    {method: ideal-lpc, order: [6, 10, 18]}
  td-psola:     {method: td-psola, join_periods: [0, 2, 6]}
  diphones:     {method: td-psola, inventory: diphone}
audio: {silence_ms: 100}
tests:
  - {id: phones, protocol: rhyme}
  - {id: nonsense, protocol: transcription}
