# Core temperature against measured cores: learn from run 1; `tables` scores run 2.
fleets:
  a123-26650:
    dataset: oxford-a123-26650-core
    vehicles: [run1]
  lfp-32113:
    dataset: oxford-lfp-32113-core
    vehicles: [Data_Uninsulated_1]

clean: {resolution_c: 0.1}
train: {models: [persistence]}

# The product's defaults.
formats: {}
validate: {}
resample: {}
features: {}
decompose: {}
window: {}
models: {}
search: {}
evaluate: {}
alarms: {}
