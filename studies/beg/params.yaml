# Beg et al. on the Panasonic pulse tests. No core was measured: every label is simulated by their
# lumped model. study.yaml sets what `tables` does beyond the pipeline.
fleets:
  pulses:
    dataset: panasonic-18650pf
    dataset_files: ["*HPPC*"]
    read: {timezone: America/Chicago}
    # The paper's table 1. The core-to-surface resistance is not used by the lumped model.
    cell:
      mass_kg: 0.0475
      specific_heat_j_per_kg_k: 776.59
      area_m2: 0.0011895
      convection_w_per_m2_k: 10
      core_to_surface_k_per_w: 3

clean: {resolution_c: 0.2}
train: {models: [persistence]}
core: {labels: lumped, models: [transformer_forest], max_rows: 30000}
models:
  transformer_forest: {max_rows: 400, epochs: 2, trees: 15}

# The product's defaults.
formats: {}
validate: {}
resample: {}
features: {}
decompose: {}
window: {}
search: {}
evaluate: {}
alarms: {}
