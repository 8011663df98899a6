# The built-in formats. docs/own-data.md explains the keys.
# In a header, {} stands for a probe's name and {n} for its number.
# Formats of one family share their headers; the values decide between them.

telemetry:
  description: packtherm's own table, wide or with one probe a row
  columns:
    vehicle: {from: [vehicle, vehicle id, vin]}
    time: {from: [time, timestamp, datetime, date/time, time utc]}
    date: date
    temp_{}_c: temp_{}_c
    probe: {from: [probe, probe id, sensor, sensor id]}
    temp_c: {from: [temp_c, temperature_c, value_c]}
    current_a: current_a
    voltage_v: voltage_v
    speed_kmh: speed_kmh
    soc_pct: soc_pct
    odometer_km: odometer_km
    insulation_kohm: insulation_kohm
    ambient_c: ambient_c
    accelerator_pct: accelerator_pct
    brake_pct: brake_pct
    charging: charging
    plugged: plugged
    powered: powered
    driver: driver
    cycle: cycle
    bms_max_c: bms_max_c
    bms_min_c: bms_min_c
    core_c: core_c

baticm-celsius: &baticm
  description: BatICM cloud export, probe slots in °C
  family: baticm
  requires: [tboxTime]
  timezone: Asia/Shanghai
  vehicle_in_name: "^([^_]+)"
  # insulationResistance is left out: its unit differs from car to car.
  columns: &baticm_columns
    time: tboxTime
    temp_{}_c: {from: "T_{n}", valid: &probe_range [-39.9, 210]}
    current_a: {from: BMSBatteryCurrent, valid: [-999.9, 1000]}
    voltage_v: {from: BMSBatteryVoltage, valid: [0, 1000]}
    speed_kmh: vehSpeed
    soc_pct: vehBMSPackSOC
    odometer_km: {from: vehOdo, valid: [0.1, 999999.9]}
    charging: {from: BMSChargeStatus, <<: &charge_status {true_when: [1, 2], false_when: [3, 4]}}
    bms_max_c: {from: BMSProbeTempMax, valid: *probe_range}
    bms_min_c: {from: BMSProbeTempMin, valid: *probe_range}

baticm-offset:
  <<: *baticm
  description: BatICM cloud export, probe slots 40 above °C
  columns:
    <<: *baticm_columns
    temp_0_c: {from: BMSProbeTempM, offset: -40, valid: *probe_range}
    temp_{}_c: {from: "T_{n}", offset: -40, valid: *probe_range}

scut:
  description: SCUT Translab export with the pack's extremes
  requires: [bcell_maxTemp]
  timezone: Asia/Shanghai
  vehicle_in_name: '^(vehicle)#?(\d+)'
  columns:
    time: {from: time, layout: "%m%d%H%M%S"}
    temp_max_c: {from: bcell_maxTemp, valid: *probe_range}
    temp_min_c: {from: bcell_minTemp, valid: *probe_range}
    current_a: {from: hv_current, valid: [-999.9, 1000]}
    voltage_v: {from: hv_voltage, valid: [0, 1000]}
    speed_kmh: vhc_speed
    soc_pct: bcell_soc
    odometer_km: {from: vhc_totalMile, invalid: [65535]}
    charging: {from: charging_signal, <<: *charge_status}

gbt32960-decoded: &gbt
  description: GB/T 32960 export in physical units, either edition
  family: gbt32960
  timezone: Asia/Shanghai
  columns: &gbt_columns
    vehicle: {from: [vin, vehicle, vid, vehicle id, 车架号, 车辆VIN, VIN码, 车辆识别码, 车辆识别代号]}
    time:
      from: [datatime, collect time, collection time, terminal time, 数据采集时间, 采集时间, 数据时间,
             time, timestamp, datetime, 时间]
    probe_list_c: &list
      from: [probe temperatures, probe temperature list, probe temps, probe temp list, temperature list,
             探针温度列表, 探针温度, 探针温度值, 探针温度值列表, 温度探针列表, 单体电池温度值列表,
             各温度探针检测到的温度值, 可充电储能子系统各温度探针检测到的温度值]
      valid: *probe_range
    temp_{}_c: &probe
      from: ["probe temperature {n}", "probe temperatures {n}", "probe temp {n}", "probe {n}",
             "probe {n} temperature", "探针温度{n}", "温度探针{n}", "探针{n}温度", "探针{n}"]
      valid: *probe_range
    bms_max_c: &max
      from: [max temperature value, max temperature, max temp, max temp value, max tmp val, 最高温度值, 最高温度]
      valid: *probe_range
    bms_min_c: &min
      from: [min temperature value, min temperature, min temp, min temp value, min tmp val, 最低温度值, 最低温度]
      valid: *probe_range
    current_a: &current {from: [total current, sum current, 总电流], valid: [-2999.9, 3000], invalid: [-1000]}
    voltage_v: &voltage {from: [total voltage, sum voltage, 总电压], valid: [0, 6000]}
    speed_kmh: &speed {from: [speed, vehicle speed, 车速]}
    odometer_km: &odometer {from: [sum mileage, mileage, total mileage, odometer, 累计里程]}
    soc_pct: {from: [soc, standard soc, 荷电状态]}
    insulation_kohm: {from: [insulation resistance, insulation, isulate r, 绝缘电阻]}
    accelerator_pct: {from: [accelerator, accelerator pedal, acc pedal, 加速踏板行程值, 加速踏板行程]}
    brake_pct: {from: [brake, brake pedal, 制动踏板状态, 制动踏板行程]}
    charging: {from: [charge status, charging status, 充电状态], <<: *charge_status}
    powered: {from: [vehicle status, car status, 车辆状态], true_when: [1], false_when: [2]}

gbt32960-offset:
  <<: *gbt
  description: GB/T 32960 export in physical units, but temperatures still 40 above °C
  columns: &gbt_offset_columns
    <<: *gbt_columns
    probe_list_c: {<<: *list, offset: -40}
    temp_{}_c: {<<: *probe, offset: -40}
    bms_max_c: {<<: *max, offset: -40}
    bms_min_c: {<<: *min, offset: -40}

gbt32960-probe-offset:
  <<: *gbt
  description: GB/T 32960 export in physical units, but the probe list still 40 above °C
  columns:
    <<: *gbt_offset_columns
    bms_max_c: *max
    bms_min_c: *min

gbt32960-raw-2016:
  <<: *gbt
  description: GB/T 32960.3-2016 export of raw integers
  whole_numbers: true
  columns: &gbt_raw_columns
    <<: *gbt_offset_columns
    current_a: {<<: *current, scale: 0.1, offset: -1000, valid: [-999.9, 1000], invalid: []}
    voltage_v: {<<: *voltage, scale: 0.1}
    speed_kmh: {<<: *speed, scale: 0.1}
    odometer_km: {<<: *odometer, scale: 0.1}

gbt32960-raw-2025:
  <<: *gbt
  description: GB/T 32960.3-2025 export of raw integers
  whole_numbers: true
  columns:
    <<: *gbt_raw_columns
    current_a: {<<: *current, scale: 0.1, offset: -3000, invalid: []}

leafspy:
  description: LeafSpy Pro trip log
  requires: [Pack Volts]
  columns:
    vehicle: VIN
    time: {from: [epoch time, Date/Time]}
    temp_{}_c: ["Pack T{n} C", {from: "Pack T{n} F", unit: F}]
    current_a: Pack Amps
    voltage_v: Pack Volts
    speed_kmh: [{from: Speed1, scale: 0.01}, {from: Speed, unit_choices: [mph, km/h]}]
    soc_pct: {from: SOC, scale: 0.0001}
    odometer_km: {from: Odo, valid: [0.1, 999999.9]}
    ambient_c: {from: Ambient, unit_choices: [F, C], valid: [-60, 60]}
    charging: {from: Charge Mode, true_when: [1, 2, 3]}
    plugged: {from: Plug State, true_when: [2], false_when: [0, 1]}
    powered: Power SW

bmw-i3:
  description: BMW i3 trip of the Technical University of Munich
  requires: [max. Battery Temperature]
  timezone: Europe/Berlin
  start_table: {file: Overview.xlsx, key: Trip, column: Date}
  companions: [Overview.xlsx]
  columns:
    time: {from: Time, unit: s}
    temp_pack_c: Battery Temperature
    temp_max_c: max. Battery Temperature
    current_a: {from: Battery Current, sign: -1}
    voltage_v: Battery Voltage
    speed_kmh: Velocity
    soc_pct: SoC
    ambient_c: Ambient Temperature
    accelerator_pct: Throttle
    brake_pct: {from: Regenerative Braking Signal, scale: 100}

arbin:
  description: Arbin cycler export
  requires: [Test_Time, Current]
  sensors: lab
  timezone: UTC
  companions: ["*_Metadata.csv"]
  columns:
    time: [DateTime, {from: Test_Time, unit: s}]
    temp_cell_c: Temperature
    temp_{}_c: {from: ["Aux_Temperature_{n}", "Temperature_{n}"]}
    current_a: {from: Current, sign: -1}
    voltage_v: Voltage
    cycle: Cycle_Index

digatron:
  description: Digatron-style cycler export
  requires: [Prog Time]
  sensors: lab
  timezone: UTC
  start_key: Start Time
  columns:
    time: {from: Prog Time, unit: s}
    temp_positive_c: LogTempPositive
    temp_mid_c: LogTempMid
    temp_negative_c: LogTempNegative
    temp_{}_c: "LogTemp{n}"
    current_a: {from: Current, sign: -1}
    voltage_v: Voltage
    cycle: Cycle

digatron-ambient:
  description: Digatron-style export with probes along the cell, where LogTemp001 is the air
  requires: [Prog Time, LogTempMid, LogTemp001]
  sensors: lab
  timezone: UTC
  start_key: Start Time
  columns:
    time: {from: Prog Time, unit: s}
    temp_positive_c: LogTempPositive
    temp_mid_c: LogTempMid
    temp_negative_c: LogTempNegative
    ambient_c: LogTemp001
    current_a: {from: Current, sign: -1}
    voltage_v: Voltage
    cycle: Cycle

panasonic:
  description: MATLAB file of the Panasonic 18650PF set
  requires: [Battery_Temp_degC]
  sensors: lab
  timezone: UTC
  start_key: TimeStamp
  date_order: mdy
  columns:
    time: {from: Time, unit: s}
    temp_surface_c: Battery_Temp_degC
    current_a: {from: Current, sign: -1}
    voltage_v: Voltage
    ambient_c: {from: Chamber_Temp_degC, nominal_in_name: '(n?\d+)degC'}

oxford-a123:
  description: MATLAB matrices of the Oxford A123 26650 set
  requires: ["T_data:1"]
  sensors: lab
  joins: Voltage_current_data.mat
  companions: [Voltage_current_data.mat, Impedance_data.mat]
  columns:
    vehicle: run
    time: {from: "T_data:1", unit: s}
    temp_surface_c: "T_data:2"
    core_c: "T_data:3"
    ambient_c: "T_data:4"
    current_a: {from: "VC_data:2", sign: -1}
    voltage_v: "VC_data:3"

oxford-32113:
  description: MATLAB file of the Oxford 32113 set
  requires: [Tsm, Tenv]
  sensors: lab
  companions: ["Identified_Parameters_*.mat"]
  columns:
    time: {from: t, unit: s}
    temp_mid_c: Tsm
    temp_left_c: Tsl
    temp_right_c: Tsr
    core_c: Tc
    ambient_c: Tenv
    current_a: {from: I, sign: -1}
    voltage_v: V

thermocouples:
  description: Abuse-test log with a thermocouple on each cell
  sensors: lab
  columns:
    time: Time
    temp_{}_c: "Cell {n} Temperature"
