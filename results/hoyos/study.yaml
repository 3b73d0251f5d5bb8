format: 1
title: Hoyos's domains, in quiet
systems:
  td-psola:     {method: td-psola}
  residual-lpc: {method: residual-lpc}
  ideal-lpc:    {method: ideal-lpc}
  lp-psola:     {method: lp-psola}
  fd-psola:     {method: fd-psola}
  mbr-psola:    {method: mbr-psola}
  hnm:          {method: hnm}
  formant:      {method: formant}
  splice:       {method: splice}
  espeak-ng:    {command: [espeak-ng, -v, es-419, -s, "140", -f, "{text_file}", -w, "{wav}"]}
audio: {silence_ms: 100}
tests:
  - {id: phones, protocol: rhyme}
  - {id: stress, protocol: stress}
