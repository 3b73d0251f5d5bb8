format: 1
title: Hoyos's domains, in noise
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
conditions:
  noise: {snr_db: 5}
tests:
  - {id: phones, protocol: rhyme}
  - {id: stress, protocol: stress}
