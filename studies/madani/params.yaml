# Madani et al.: Hampel, 50 steps in and one out, nine models, with and without decomposition and
# heat terms. The `-centred` fleets use the paper's centred trend, which reads the future; their
# models are never registered.
# Cut to fit two cores: 1,500 windows and small models. The preset `madani` is a full-size BiLSTM.
fleets:
  panasonic: &panasonic
    dataset: panasonic-18650pf
    dataset_files: ["*Cycle*", "*US06*", "*UDDS*", "*HWFT*"]
    read: {timezone: America/Chicago}
  warwick: &warwick
    dataset: warwick-lgm50-csv
    read: {timezone: Europe/London}
    params: &slow
      resample: {step_s: 60, max_age_s: 130}
      decompose: {period_s: 1200}
      window: {horizons_s: [60], lookback_s: 3000, memory_s: 3000, stride_s: 60}
  panasonic-centred:
    <<: *panasonic
    params:
      decompose: {centred: true}
      train: &full_only
        models: [lstm, bilstm, lstm_xgboost, random_forest, gradient_boosting, svr, xgboost,
          lightgbm, catboost]
  warwick-centred:
    <<: *warwick
    params:
      <<: *slow
      decompose: {period_s: 1200, centred: true}
      train: *full_only

clean: {method: hampel, resolution_c: 0.2}
features: {resistance_ohm: 0.035, entropic_v_per_k: -0.0001}
decompose: {period_s: 120}

window:
  kept_k: 0
  horizons_s: [10]
  lookback_s: 500
  memory_s: 500
  stride_s: 10
  inputs: [level, history, parts, heat]
  unlearnt_alarm_level: 1

train:
  models: [lstm, bilstm, lstm_xgboost, random_forest, gradient_boosting, svr, xgboost, lightgbm,
    catboost, plain_lstm, plain_bilstm, plain_lstm_xgboost, plain_random_forest,
    plain_gradient_boosting, plain_svr, plain_xgboost, plain_lightgbm, plain_catboost]
  blend: false
  max_rows: 8000

models:
  svr: &svr {summaries: false, history: true, max_rows: 1500}
  random_forest: &trees {<<: *svr, trees: 30, feature_share: 0.1}
  gradient_boosting: *trees
  xgboost: &boosted {<<: *trees, depth: 4, trees: 50}
  lightgbm: *boosted
  catboost: &catboost {<<: *boosted, learning_rate: 0.09, l2: 30}
  lstm: &network
    {summaries: false, max_rows: 1500, layers: [16], epochs: 8, batch_size: 128, learning_rate: 0.02}
  bilstm: *network
  lstm_xgboost: &hybrid {<<: *network, trees: 20}
  plain_lstm: {<<: *network, model: lstm, without: [parts, heat]}
  plain_bilstm: {<<: *network, model: bilstm, without: [parts, heat]}
  plain_lstm_xgboost: {<<: *hybrid, model: lstm_xgboost, without: [parts, heat]}
  plain_random_forest: {<<: *trees, model: random_forest, without: [parts, heat]}
  plain_gradient_boosting: {<<: *trees, model: gradient_boosting, without: [parts, heat]}
  plain_svr: {<<: *svr, model: svr, without: [parts, heat]}
  plain_xgboost: {<<: *boosted, model: xgboost, without: [parts, heat]}
  plain_lightgbm: {<<: *boosted, model: lightgbm, without: [parts, heat]}
  plain_catboost: {<<: *catboost, model: catboost, without: [parts, heat]}

# The product's defaults.
formats: {}
validate: {}
resample: {}
search: {}
evaluate: {}
alarms: {}
