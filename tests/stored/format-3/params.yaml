fleets:
  simulated:
    timezone: Europe/Berlin
    simulate: {vehicles: 3, days: 8, every_days: 45, hours: 5}
    params:
      train: {max_rows: 200000}
      models:
        linear: {max_rows: 40000}
        catboost: {max_rows: 12000, trees: 100}
        mlp: {max_rows: 40000, epochs: 3, members: 2}
        bmpttery: {max_rows: 40000, epochs: 2}
        attention: {max_rows: 60000, epochs: 5, batch_size: 32}
  simulated-cell:
    simulate: {kind: cell}
    params:
      clean: {resolution_c: 0.1}
      window: {stride_s: 10, memory_s: 900, core_step_s: 5, core_lookback_steps: 30}
      train: {models: [persistence, catboost]}
      core: {models: [surface, lumped, two_node, hybrid, transformer_forest]}
      models:
        catboost: {trees: 60}
        transformer_forest: {steps: 12, max_rows: 300, epochs: 2, trees: 15}
formats: {}
validate:
  temp_c: [-50, 210]
  current_a: [-2000, 2000]
  voltage_v: [0, 1500]
  speed_kmh: [-30, 300]
  stuck_s: 1800
  stuck_pack_k: 8
clean:
  method: hampel
  resolution_c: 1.0
  sigmas: 3.0
  window_rows: 7
resample:
  step_s: 10
  gap_s: 300
  max_age_s: 60
features:
  resistance_ohm: 0.1
  entropic_v_per_k: -0.01
decompose:
  period_s: 300
  cycles: 2
window:
  horizons_s: [60, 300, 600, 900]
  lookback_s: 120
  memory_s: 3600
  inputs: [level, history, readings, steps, pack, peers, tracking, place, load, surges, voltage]
  folds: 10
  holdout_share: 0.2
train:
  models: [persistence, linear, catboost, mlp, bmpttery, attention]
  blend: true
  max_rows: 800000
models:
  catboost:
    trees: 300
    depth: 6
  bmpttery:
    epochs: 3
search: {}
evaluate:
  switch_t: 3.0
core:
  models: [surface, lumped, two_node, hybrid, transformer_forest, cnn_forest, autoencoder_forest,
    lstm_forest]
  alarms: true
alarms:
  over_temperature_c: {3: 40, 2: 50, 1: 65}
  spread_k: {2: 5, 1: 8}
  rate_k: 5
  rate_s: 10
  hysteresis_k: 1
nightly:
  time: "02:00"
  timezone: UTC
  keep_nights: 90
  keep_versions: 5
  notify: []
compute:
  workers: 2
  dask_scheduler:
