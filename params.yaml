# packtherm's settings. Every key is explained in docs/params.md of the project.
# A misspelt key is an error. A fleet overrides any section but `formats` and `compute` under
# its own `params`.

# Fleets by name; `packtherm add` writes these. Their files are in data/raw/<name>/.
fleets:
  simulated: # needs no download; small training budgets keep the first run quick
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

# Your own file formats, each a short declaration of columns and units.
formats: {}

# Rows outside these ranges are set aside from training, with their reason.
validate:
  temp_c: [-50, 210]
  current_a: [-2000, 2000]
  voltage_v: [0, 1500]
  speed_kmh: [-30, 300]
  stuck_s: 1800             # a probe is stuck if it holds this long...
  stuck_pack_k: 8           # ...while the pack moves by this much

# What models read. Errors and alarms always use the readings as reported.
clean:
  method: hampel            # hampel, zscore, tppr_ewma or none
  resolution_c: 1.0         # the sensor's step, and the floor of every outlier scale
  sigmas: 3.0
  window_rows: 7

resample:
  step_s: 10
  gap_s: 300                # nothing reaches across a longer silence
  max_age_s: 60             # an older reading is no answer to a forecast

# For the heat terms: the resistance and dOCV/dT of the whole pack.
features:
  resistance_ohm: 0.1
  entropic_v_per_k: -0.01

decompose:
  period_s: 300
  cycles: 2

window:
  horizons_s: [60, 300, 600, 900]
  lookback_s: 120           # the sequence that networks read
  memory_s: 3600            # how far back the summary features reach
  # Also: twins, parts, heat, accumulated, calendar, pedals, wear, trip, driver.
  inputs: [level, history, readings, steps, pack, peers, tracking, place, load, surges, voltage]
  folds: 10
  holdout_share: 0.2        # the latest part of each vehicle: reported, never used to choose

train:
  # Also: lstm, bilstm, gru, bigru, cnn, cnn_lstm, transformer, random_forest, gradient_boosting,
  # adaboost, decision_tree, svr, xgboost, lightgbm, lstm_xgboost, and names from `models` below.
  models: [persistence, linear, catboost, mlp, bmpttery, attention]
  blend: true               # let a weighted sum of them compete as well
  max_rows: 800000          # origins times probes; bounds time and memory

# Settings by model. With `model: <kind or preset>`, a new name is a variant.
models:
  catboost:
    trees: 300
    depth: 6
  bmpttery:
    epochs: 3

# Optuna searches by model, for example
#   catboost: {trials: 20, space: {depth: {low: 3, high: 8}}}
search: {}

evaluate:
  switch_t: 3.0             # evidence that a probe needs to leave the fleet's best model

# For fleets with a measured core_c, or with a `cell` description.
core:
  models: [surface, lumped, two_node, hybrid, transformer_forest, cnn_forest, autoencoder_forest,
    lstm_forest]
  alarms: true              # raise alarms on the estimated core too

# Thresholds by level; 1 is the gravest.
alarms:
  over_temperature_c: {3: 40, 2: 50, 1: 65}
  spread_k: {2: 5, 1: 8}
  rate_k: 5
  rate_s: 10
  hysteresis_k: 1

nightly:
  time: "02:00"             # when `packtherm serve` runs it
  timezone: UTC
  keep_nights: 90
  keep_versions: 5
  notify: []                # Apprise addresses; keep secret ones in $PACKTHERM_NOTIFY

compute:
  workers: 2                # processes on this machine
  dask_scheduler:           # an address such as tcp://127.0.0.1:8786 moves the work to Dask
