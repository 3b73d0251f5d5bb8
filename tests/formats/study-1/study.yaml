format: 1
title: Formato 1
language: es
seed: 7
systems:
  a: {folder: audio/a, name: Sistema A}
  b: {folder: audio/b}
  c: {folder: audio/c}
questions:
  - {id: listener_type, text: "¿Experto?", options: [expert, non-expert]}
closing_questions:
  - {id: comment, text: "¿Algo más?", optional: true}
conditions: {phone: {band: telephone}}
screening: {hasty: flag}
recruitment: {completion_code: FIN}
tests:
  - {id: mos, protocol: mos, items: items.csv, gold: [{audio: audio/a/i0.flac, answer: 5}]}
  - {id: rhyme, protocol: rhyme, items: items.csv}
  - {id: stress, protocol: stress, items: items.csv}
  - {id: similarity, protocol: similarity, items: items.csv, reference: a}
  - {id: transcription, protocol: transcription, items: items.csv}
  - {id: preference, protocol: preference, items: items.csv}
  - {id: cmos, protocol: cmos, items: items.csv}
  - {id: abx, protocol: abx, items: items.csv}
  - {id: xab, protocol: xab, items: items.csv, reference: a}
  - {id: mushra, protocol: mushra, items: items.csv, reference: a, anchors: [2000]}
