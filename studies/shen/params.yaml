# Shen et al. on baticm-faults. Networks read only the paper's sequences, not our summaries.
# Cut to fit two cores: 25,000 rows, 3 epochs and narrower layers. The preset `shen` is the
# paper's full setting: add it to train.models.
fleets:
  denoised:
    dataset: baticm-faults
    timezone: Asia/Shanghai
    params:
      clean: {method: tppr_ewma}
      train:
        models: [bmpttery, lstm, gru, bilstm, bigru, cnn_lstm, transformer, batch_64, batch_256,
          batch_1024, dropout_03, dropout_05, epochs_1, epochs_6, steps_30, steps_60, steps_90]
  raw:
    dataset: baticm-faults
    timezone: Asia/Shanghai
    params:
      clean: {method: none}

window:
  kept_k: 0
  horizons_s: [60, 120, 300, 600, 900]
  lookback_s: 900
  memory_s: 900
  inputs: [level, history, load, voltage, wear]

train:
  models: [bmpttery, lstm, gru, bilstm, bigru, cnn_lstm, transformer]
  blend: false
  max_rows: 150000

models:
  lstm: &plain {summaries: false, steps: 6, max_rows: 25000, epochs: 3, huber_k: null,
    validation_share: 0.1}
  gru: *plain
  bilstm: *plain
  bigru: *plain
  cnn_lstm: *plain
  transformer: *plain
  # Its batches count whole packs.
  bmpttery: &base {<<: *plain, model: bmpttery, batch_size: 16, dropout: 0.1}
  batch_64: {<<: *base, batch_size: 64}
  batch_256: {<<: *base, batch_size: 256}
  batch_1024: {<<: *base, batch_size: 1024}
  dropout_03: {<<: *base, dropout: 0.3}
  dropout_05: {<<: *base, dropout: 0.5}
  epochs_1: {<<: *base, epochs: 1}
  epochs_6: {<<: *base, epochs: 6}
  steps_30: {<<: *base, steps: 30}
  steps_60: {<<: *base, steps: 60}
  steps_90: {<<: *base, steps: 90}

# The product's defaults.
formats: {}
validate: {}
clean: {}
resample: {}
features: {}
decompose: {}
search: {}
evaluate: {}
alarms: {}
