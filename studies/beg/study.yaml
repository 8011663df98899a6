# Cut to fit two cores. The paper's full setting is steps: 100, epochs: 10, every window.
settings: {steps: 30, max_rows: 2000, epochs: 4, trees: 30, depth: 24, min_leaf_rows: 1}
# Every nth window of the pulse tests is used; neighbours still overlap.
stride: 10
seeds: [0, 1, 2]

autoencoder_trials: 4
autoencoder_space:
  latent: [8, 16, 32]
  heads: [1, 2]
  layers: [1, 2]
  feed_forward: [32, 64]
  learning_rate: [0.001, 0.003]
  batch_size: [32, 64]
  steps: [20, 30]
forest_grid: {trees: [15, 30], depth: [8, 24], min_leaf_rows: [1, 5]}

# Changes to the vehicle in models/core/vehicle.py, such as mass_kg.
vehicle: {}
# Your own drives: CSV files with the columns time_s and speed_kmh.
speed_traces: []
