# The forecast benchmark: the default params, learning from the first 70 % of each vehicle.
fleets:
  baticm:
    dataset: baticm-faults
    timezone: Asia/Shanghai
    until:
      car1: "2021-05-06T08:29:00Z"
      car2: "2019-07-19T13:01:00Z"
      car3: "2019-05-06T00:19:00Z"
      car4: "2019-06-20T02:43:00Z"
  scut:
    dataset: scut-fleet
    timezone: Asia/Shanghai
    read: {year: 2021}
    until:
      vehicle1: "2021-04-23T02:08:00Z"
      vehicle8: "2021-04-22T00:45:00Z"
      vehicle10: "2021-05-27T18:36:00Z"

# The product's defaults.
formats: {}
validate: {}
clean: {}
resample: {}
features: {}
decompose: {}
window: {}
train: {}
models: {}
search: {}
evaluate: {}
alarms: {}
