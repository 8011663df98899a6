# The product's stages and one more. Written by `make pipelines`.
stages:
  prepare:
    cmd: packtherm stage
    always_changed: true
    outs:
    - data/prepare: {cache: false}
  ingest:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/ingest.json', 'data/raw/${key}']
      params: [formats]
      outs: ['data/ingest/${key}']
  validate:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/validate.json', 'data/ingest/${key}']
      params: [validate]
      outs: ['data/validate/${key}']
  clean:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/clean.json', 'data/validate/${key}']
      params: [clean]
      outs: ['data/clean/${key}']
  resample:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/resample.json', 'data/clean/${key}']
      params: [resample]
      outs: ['data/resample/${key}']
  features:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/features.json', 'data/resample/${key}']
      params: [features]
      outs: ['data/features/${key}']
  decompose:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/decompose.json', 'data/features/${key}']
      params: [decompose]
      outs: ['data/decompose/${key}']
  window:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/window.json', 'data/ingest/${key}', 'data/validate/${key}', 'data/decompose/${key}']
      params: [clean, resample, features, decompose, window, alarms]
      outs: ['data/window/${key}']
  train:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/train.json', 'data/decompose/${key}', 'data/window/${key}']
      params: [window, train, models, search]
      outs: ['data/train/${key}']
  evaluate:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/evaluate.json', 'data/decompose/${key}', 'data/window/${key}', 'data/train/${key}']
      params: [clean, resample, features, decompose, window, train, evaluate]
      outs:
      - data/evaluate/${key}
      - results/${key}/leaderboard.csv: {cache: false}
      - results/${key}/champions.csv: {cache: false}
      metrics:
      - results/${key}/metrics.json: {cache: false}
      plots:
      - results/${key}/error_by_horizon.csv: {cache: false, x: horizon_s, y: rmse_skill, title: Skill
            by horizon}
  register:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/register.json', 'data/train/${key}', 'data/evaluate/${key}']
      outs: ['data/register/${key}']
      always_changed: true
  score:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/score.json', 'data/ingest/${key}', 'data/evaluate/${key}', 'data/register/${key}']
      params: [alarms]
      outs: ['data/score/${key}']
  report:
    foreach: ${fleets}
    do:
      cmd: packtherm stage
      deps: ['data/prepare/${key}/report.json', 'data/ingest/${key}', 'data/validate/${key}', 'data/clean/${key}',
        'data/decompose/${key}', 'data/window/${key}', 'data/train/${key}', 'data/evaluate/${key}', 'data/score/${key}']
      outs:
      - results/${key}/report.html: {cache: false}
  tables:
    cmd: PYTHONPATH=../.. python -m studies.madani.tables
    deps: [tables.py, data/prepare, data/evaluate, data/register]
    outs:
    - results/tables.md: {cache: false}
