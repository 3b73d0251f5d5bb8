# The evaluation of question melody by Garrido and others, for the ACTOR synthesizer: listeners
# hear a natural question, then its synthetic version, and rate their likeness from 0 to 4.
#
# Record the 24 questions of questions.csv, and the one for practice, as recordings/<id>.wav.
# `escucha check .` lists those still missing.
format: 1
title: The melody of synthetic questions, after Garrido and others
language: es
speech_language: es
seed: 1
max_listeners: 30

systems:
  natural:   {folder: recordings}
  # In the paper the synthesizer had the same speaker. To do likewise, make a voice with
  # `escucha voice build`, and add `voice: ITS_FOLDER` here.
  synthetic: {method: td-psola}

audio: {silence_ms: 200}

questions:
  - id: listener_type
    text: ¿Tiene conocimientos especializados de prosodia?
    options: {expert: Sí, non-expert: "No"}

tests:
  - id: melody
    protocol: similarity
    reference: natural
    items: questions.csv
    question: ¿Cuánto se parece la melodía de las dos preguntas?
    instructions: >-
      Oirá una pregunta dicha por una persona y después la misma pregunta sintetizada.
      Valore cuánto se parece su entonación, sin fijarse en la calidad de la voz.
