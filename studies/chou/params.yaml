# Chou et al.: the pack's mean temperature, at one minute, 10 steps in and 10 out or one out.
# The holdout is their test tenth, and networks validate on 2/9 of the rest: 70/20/10.
# Cut to fit two cores: 2,500 windows, 8 epochs and narrow layers. The preset `chou` is the
# paper's network, and `search: {chou: {space: chou, trials: 1000}}` its search.
fleets:
  i3: &i3
    dataset: tum-bmw-i3
    timezone: Europe/Berlin
    read: {vehicle: i3}
  scut: &scut
    dataset: scut-fleet
    timezone: Asia/Shanghai
    read: {year: 2021}
  i3-one-out:
    <<: *i3
    params: &one_out
      window: {horizons_s: [600]}
      train: {models: [bilstm, lstm, cnn, mlp, linear]}
  scut-one-out: {<<: *scut, params: *one_out}
  # The same trips as a GB/T 32960 platform would get them.
  i3-30s:
    <<: *i3
    params:
      resample: {frame_s: 30}
      train: {models: [bilstm]}
  # No public set names its drivers.
  simulated-drivers:
    simulate: {vehicles: 3, days: 10, every_days: 30, faults: false}
    params:
      train: {models: [bilstm, with_driver]}

clean: {method: zscore, reach_s: 1800}
resample: {step_s: 60, probes: mean}

window:
  kept_k: 0
  horizons_s: [60, 120, 180, 240, 300, 360, 420, 480, 540, 600]
  lookback_s: 600
  memory_s: 600
  stride_s: 60
  holdout_share: 0.1
  inputs: [level, history, load, voltage, pedals, accumulated, calendar, trip, driver]

train:
  models: [bilstm, lstm, cnn, mlp, linear, no_accumulated, no_time, no_either, no_trip,
    single_svr, single_linear, single_adaboost, single_tree]
  blend: false
  max_rows: 8000

models:
  lstm: &network
    {summaries: false, without: [driver], max_rows: 2500, epochs: 8, batch_size: 128,
     validation_share: 0.222, layers: [24], learning_rate: 0.01}
  cnn: *network
  mlp: {<<: *network, members: 1, huber_k: 1.5, horizon_decay: 0}
  bilstm: &bilstm {<<: *network, model: bilstm}
  linear: {summaries: false, history: true, without: [driver]}
  no_accumulated: {<<: *bilstm, without: [driver, accumulated]}
  no_time: {<<: *bilstm, without: [driver, calendar]}
  no_either: {<<: *bilstm, without: [driver, accumulated, calendar]}
  no_trip: {<<: *bilstm, without: [driver, trip]}
  with_driver: {<<: *bilstm, without: []}
  # One step in.
  single_linear: &single {model: linear, summaries: false, history: true, steps: 1, max_rows: 1000}
  single_svr: {<<: *single, model: svr}
  single_adaboost: {<<: *single, model: adaboost, trees: 20}
  single_tree: {<<: *single, model: decision_tree}

# The product's defaults.
formats: {}
validate: {}
features: {}
decompose: {}
search: {}
evaluate: {}
alarms: {}
