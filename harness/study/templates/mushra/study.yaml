# MUSHRA (ITU-R BS.1534): all systems side by side, with a hidden reference and low-pass anchors.
# It runs as it is, on the built-in synthesizer. For your own audio, make each system a folder:
#   original: {folder: audio/original}
#   codec:    {folder: audio/codec}
format: 1
title: What LPC loses against TD-PSOLA
language: es
speech_language: es
seed: 1

systems:
  ideal:    {method: ideal-lpc}
  residual: {method: residual-lpc, order: [8, 18]}   # a list makes one system per value
  psola:    {method: td-psola}

screening:
  headphones: antiphase                # or huggins; remove it to allow loudspeakers

questions:
  - id: listener_type
    text: ¿Tiene experiencia en pruebas de escucha?
    options: {expert: Sí, non-expert: "No"}

tests:
  - id: quality
    protocol: mushra
    reference: psola
    per_domain: 3
    anchors: [3500]                    # the default adds 7000, where the built-in voice ends anyway

closing_questions:
  - {id: comments, text: "¿Quiere comentar algo?", optional: true}
