# The evaluation in Hoyos, "Simulador de síntesis de voz en el idioma español".
# Fifty listeners give each system 750 answers in each of five domains, and 800 on stress.
format: 1
title: Residual LPC against MBR-PSOLA, after Hoyos
language: es
speech_language: es
seed: 1
max_listeners: 50

notes:                                 # shown in the report
  - >-
    This is a reconstruction. Hoyos gives neither his words nor how listeners answered, so the
    words are ours and listeners choose among two or three, where a guess can be right.
  - >-
    He compared his method with MBROLA on one diphone database. Here MBROLA's method, MBR-PSOLA,
    runs on the same diphones of another speaker, and each test begins with one practice trial,
    where his listeners had none.

systems:                               # the same phones, durations, pitch and recordings
  mbr-psola:    {method: mbr-psola, inventory: diphone}
  residual-lpc: {method: residual-lpc, inventory: diphone}

questions:
  - id: listener_type
    text: ¿Tiene formación en fonética o en tecnologías del habla?
    options: {expert: Sí, non-expert: "No"}

tests:
  - {id: consonants, protocol: rhyme}  # plosives, vowels, fricatives, nasals and liquids
  - {id: stress, protocol: stress}
  - id: naturalness
    protocol: mos
    question: ¿Cómo es la naturalidad de lo que ha oído?
