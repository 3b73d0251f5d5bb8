# Speech codecs by degradation category rating (ITU-T P.800, annex D), with MNRU anchors (P.810).
# Put clean speech in `audio/clean`, at 16 kHz or more. escucha makes everything else from it.
format: 1
title: Opus against the telephone codecs
language: en
seed: 1

systems:                               # file names are the items, and sub-folders the domains
  g711:   {from: clean, process: [{band: telephone}, {codec: g711}]}
  g722:   {from: clean, process: [{codec: g722}]}
  opus6:  {from: clean, process: [{codec: opus, kbps: 6}]}
  opus16: {from: clean, process: [{codec: opus, kbps: 16}]}
  # mine: {from: clean, command: [my-codec, "{input}", "{wav}"], depends: [checkpoints/]}
  mnru10: {from: clean, process: [{mnru: 10}]}         # the anchors span the scale
  mnru20: {from: clean, process: [{mnru: 20}]}
  mnru30: {from: clean, process: [{mnru: 30}]}
  clean:  {folder: audio/clean}

screening: {headphones: antiphase}     # or huggins, which is stricter

tests:
  - id: degradation
    protocol: dcr
    reference: clean
    anchors: [mnru10, mnru20, mnru30]
    # A listener hears each file through one system. With few files, let them hear all of them:
    # design: full

# For `escucha measure`:
# measures: [{id: estoi, reference: clean}]

# To lose packets after every system, and after the reference too:
# conditions:
#   perfect: {}
#   lossy:   {after: [{dropouts: 5, burst: 2}]}
