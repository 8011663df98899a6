simulated:  # needs no download; small training budgets keep the first run quick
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
