# Public data sets. `fleet` is the entry that `packtherm init --dataset` puts in params.
# Each file has its path in the repository, where that is not its name, and its SHA-256.

baticm-faults:
  about: "Four cars with 16 to 32 probes each; one ends in a thermal runaway"
  credit: 'Nie, Deng, Li, Zhang, Zhou and Xiang, "An early fault detection method of series battery packs based on multi-feature clustering and unsupervised scoring", Energy 323 (2025)'
  licence: "MIT"
  source: BatICM/unsupervised-battery-faults/57bb1c0bafbe7090dd9cb7788a938459990821b2
  fleet: {timezone: Asia/Shanghai}
  files:
    "car1_processed.zip":
      sha256: "52ac3efde251e40e46c9465cafa3f3c5f33580f6e9dccc5d7f7f29ba7a5a4204"
    "car2_processed.zip":
      sha256: "ed882442de5a0c43a971657f687de90fab598d92316520ea2a6a38c08b4293f3"
    "car3_processed.zip":
      sha256: "b5502b01f9666fcf4c2f96ce3966375a9762c9eb20e954af0923635a120732dc"
    "car4_processed.zip":
      sha256: "655f6a686b99cfe1247946dbc021ca4750c373469fdfbf4debe954c44bc5960d"

scut-fleet:
  about: "A car and two buses for a month, hottest and coldest probe"
  credit: 'Translab, South China University of Technology'
  licence: "none stated"
  source: Translab-SCUT/Electric-vehicle-operation-data/a5e13c081748129cdfbd188b4008c60ced6fbda9
  fleet: {timezone: Asia/Shanghai, read: {year: 2021}}
  files:
    "vehicle#1.zip":
      sha256: "20658944344d744088f681abee6729af1f3d80ca451f95d2080e6dddbbfff2eb"
    "vehicle#8.zip":
      sha256: "846307c4436288e01daad523918e08e59d23296150c6b11c6b97408f790c41d6"
    "vehicle#10.zip":
      sha256: "28979e1da6001c4bd47c695b8a7406dbb5eb5bf4fd18ca26ca962c4f52de4fc4"

tum-bmw-i3:
  about: "Trips of a BMW i3 with pedal signals"
  credit: 'Technical University of Munich, "Battery and Heating Data in Real Driving Cycles" (a third-party copy)'
  licence: "none stated in this copy"
  source: felineR/electricVehicleConsumptionAnalysis/a56010f7a8bf1c3a52f67613ee45a35488e57c2d
  fleet: {timezone: Europe/Berlin, read: {vehicle: i3}}
  files:
    "Overview.xlsx":
      path: "battery_and_heating_data/Overview.xlsx"
      sha256: "d2aa763414035d145209389f63ed087f8462ca9c573ca5ef56effdb0b91f1b48"
    "TripA01.csv":
      path: "battery_and_heating_data/TripA01.csv"
      sha256: "33916177344f9e744a88ed1b8c92c7f9d099585fbdfabcce4425b41df231a3f9"
    "TripA02.csv":
      path: "battery_and_heating_data/TripA02.csv"
      sha256: "acba852dd3e84882349ff8fdb914c2352e59783a8583c45d8ae6344b7955d9de"
    "TripA03.csv":
      path: "battery_and_heating_data/TripA03.csv"
      sha256: "b0fbd4850c051dd943350ddfd0701c091225fd37e1f2db43faf39d266ee155ff"
    "TripA04.csv":
      path: "battery_and_heating_data/TripA04.csv"
      sha256: "e4f1f5675ee6b0959e37f25eb3a9f32241fe23af87637e9228d4e8d9c3f8ad07"
    "TripA05.csv":
      path: "battery_and_heating_data/TripA05.csv"
      sha256: "704863660bd0d2f9c0e20d08347d4faa99c54f7f2cd3f040340939f74446b39a"
    "TripA06.csv":
      path: "battery_and_heating_data/TripA06.csv"
      sha256: "20fd7b5d7ecfbf0705c2ba57a425c17d6e56811c5eeb46996ebf6f06e19c4885"
    "TripA07.csv":
      path: "battery_and_heating_data/TripA07.csv"
      sha256: "0d51cd5b1a162d602112b3c728fa014b0514b258e1fe17a4171959ff3894b9c8"
    "TripA08.csv":
      path: "battery_and_heating_data/TripA08.csv"
      sha256: "a4fe8b5dcf8494dff06efd397c63d8389971c0fc63b110ce7cab1b53c3f96539"
    "TripA09.csv":
      path: "battery_and_heating_data/TripA09.csv"
      sha256: "6df4c4825feadd985fa0d91bd7712af7a6d73b3ba98286d431422916cd3a457e"
    "TripA10.csv":
      path: "battery_and_heating_data/TripA10.csv"
      sha256: "b15ff5ba425f8e6ddae4f6e1b51196e4d581bc692689fffc056cbfcef2d5dabb"
    "TripA11.csv":
      path: "battery_and_heating_data/TripA11.csv"
      sha256: "8ed83efd620e2824b52c7562317bd12fe8f1d5416eb3dae2489ac38e8529f45c"
    "TripA12.csv":
      path: "battery_and_heating_data/TripA12.csv"
      sha256: "e56b9901eedc9a8226c500600a995ff584aaa61ea96f98f4ccdd5fb057283064"
    "TripA13.csv":
      path: "battery_and_heating_data/TripA13.csv"
      sha256: "fd1c3d62428ff3a46011c4ce7e2265b850fb067e936f543bdf0b00e60d38963d"
    "TripA14.csv":
      path: "battery_and_heating_data/TripA14.csv"
      sha256: "a05880f81f85c86c3d858193214318d6ccb317e5820ca63e403eb826ec6ba656"
    "TripA15.csv":
      path: "battery_and_heating_data/TripA15.csv"
      sha256: "5ed3bcde63ab626f89c01db3d270b761571679e0c6788ce0526105422041145c"
    "TripA16.csv":
      path: "battery_and_heating_data/TripA16.csv"
      sha256: "909bf65e358a3227ffbd0f604c05d9cf7cc98c1fa6f0e6101c630c051e26893f"
    "TripA17.csv":
      path: "battery_and_heating_data/TripA17.csv"
      sha256: "7ea68ff07f434be50be6beb30862f7df549c61afe37b2f3bc7f0f9f6d18f64cf"
    "TripA18.csv":
      path: "battery_and_heating_data/TripA18.csv"
      sha256: "8c03a3e177918af0040e8c16e76ddae4acd5c637c429cf1abb931f26010376de"
    "TripA19.csv":
      path: "battery_and_heating_data/TripA19.csv"
      sha256: "4c78c66b56d69cc1110723cb055c08f84c446f59474abdba144bfec66c5cc884"
    "TripA20.csv":
      path: "battery_and_heating_data/TripA20.csv"
      sha256: "a11b890a6409dbd0a121ac48a0d893657821dda27b8f5baa4bfd7944291d5515"
    "TripA21.csv":
      path: "battery_and_heating_data/TripA21.csv"
      sha256: "820eba31d464c80f4a983307820b91ab2b100da2ad1ac8bc1fc4e3249139eb6b"
    "TripA22.csv":
      path: "battery_and_heating_data/TripA22.csv"
      sha256: "c70840454c4aaee41ace3dab4b4e7450111e9d91bafc073b4a6ebd7f4943197d"
    "TripA23.csv":
      path: "battery_and_heating_data/TripA23.csv"
      sha256: "82f9116f26abd74ae746f328a37406c6274d7650bbd11e863276324c9544db28"
    "TripA24.csv":
      path: "battery_and_heating_data/TripA24.csv"
      sha256: "d2b0dc16ed16930e708304de286ced1a040eb360bdf9466542b5f3a4d797503f"
    "TripA25.csv":
      path: "battery_and_heating_data/TripA25.csv"
      sha256: "cff514a3563b32684c8ce6b3143e4195fa70f2fd4598d9d39fbde7bf94a0c4dc"
    "TripA26.csv":
      path: "battery_and_heating_data/TripA26.csv"
      sha256: "8e5db37019294d1d657932bf4371f7ff871806a24049be2b411b14cbd2d7f2f2"
    "TripA27.csv":
      path: "battery_and_heating_data/TripA27.csv"
      sha256: "6316f48c3164f63415cc3cdc71b03212795ab86bdbe79b97450024de682fbd61"
    "TripA28.csv":
      path: "battery_and_heating_data/TripA28.csv"
      sha256: "d85c39de0f08c742e2d8a90ae496f5d6a651fa4a2f6c0a6e480f18fbc574f2e9"
    "TripA29.csv":
      path: "battery_and_heating_data/TripA29.csv"
      sha256: "1427c072d1d8e3a1af0c7dde7f0c5d6b2ecaa134f1759765984fdc98873af977"
    "TripA30.csv":
      path: "battery_and_heating_data/TripA30.csv"
      sha256: "6205de93af7d061032be74fb83cf1cc01b836a50275fd4bed42d974145209fab"
    "TripA31.csv":
      path: "battery_and_heating_data/TripA31.csv"
      sha256: "45a40a4b88c2ab8e848b5abc95bf644f513f560ba3b1ef5ff7a9e987635fa336"
    "TripA32.csv":
      path: "battery_and_heating_data/TripA32.csv"
      sha256: "271985e5d04c81a5feabea39152ab5a6e54a83e00fa2bf66e83f611bdb526eaa"
    "TripB02.csv":
      path: "battery_and_heating_data/TripB02.csv"
      sha256: "8534bb87d11d8526a47baa613ba26da1a299ccc7a5354ee4efecb12993b3136c"
    "TripB06.csv":
      path: "battery_and_heating_data/TripB06.csv"
      sha256: "a07bce6e546bcdfb4e95e90f3e98605fa7cc9fd8a55bc8d8a97eaefb3008f46e"
    "TripB16.csv":
      path: "battery_and_heating_data/TripB16.csv"
      sha256: "6fbaa9709d4de8df035ce5753ccf3d1fb8f4405d74c7367e10768bbf4144428c"
    "TripB18.csv":
      path: "battery_and_heating_data/TripB18.csv"
      sha256: "5cf159fda5e97573e73570cda9b848a5983994abfb15c01e8ca70d4afa7cf819"
    "TripB20.csv":
      path: "battery_and_heating_data/TripB20.csv"
      sha256: "7122b13be5e0a52017824edf995335c89d667b650b36afaa92f850199238530c"
    "TripB22.csv":
      path: "battery_and_heating_data/TripB22.csv"
      sha256: "7afebf6cbf816d14b39ae8425f063730f96848d4fbe49a7c2e83b226b1a17868"
    "TripB24.csv":
      path: "battery_and_heating_data/TripB24.csv"
      sha256: "cff3b4851d82e563e7545cf2bde28022f43efdb10860ed787fad84514ded5e6f"
    "TripB26.csv":
      path: "battery_and_heating_data/TripB26.csv"
      sha256: "9852b04d21b89ed0af3c1684f257154ce340019c04dc727a8c173ab69f62e9ef"
    "TripB28.csv":
      path: "battery_and_heating_data/TripB28.csv"
      sha256: "a95393b098ff3f3d250c1ecda0ff97065ae092fc3197ba609093da7358452c86"
    "TripB30.csv":
      path: "battery_and_heating_data/TripB30.csv"
      sha256: "914844e1d0bec576efa4a038e4d5d6b6ffc8c51c9415bd81be8b84d521246833"
    "TripB32.csv":
      path: "battery_and_heating_data/TripB32.csv"
      sha256: "2147008bff80a9f6bb643077bebec30e45391ea95ad37f59c26435ea53c26691"
    "TripB34.csv":
      path: "battery_and_heating_data/TripB34.csv"
      sha256: "8c9b80ffb5c5a84d8a5e254a3342370498b4e8a760c93a24def895ae123529d9"
    "TripB38.csv":
      path: "battery_and_heating_data/TripB38.csv"
      sha256: "36a7fc9d3571a6a6ee0bd12b99e57671d0f56b81c185dbfc978b77cb3a5d962d"

leaf-roadtrip:
  about: "LeafSpy logs of a road trip, up to 50.6 °C"
  credit: 'NickLekas on GitHub'
  licence: "MIT"
  source: NickLekas/Nissan-Leaf-Trip-Data/cb86dac8b2af560ed4825f3c371a860480038629
  fleet: {timezone: America/Denver, read: {vehicle: leaf, unit: {Ambient: F, Speed: mph}}, params: {clean: {resolution_c: 1.0, reach_s: 900}, resample: {step_s: 60, gap_s: 900, max_age_s: 330}, validate: {gap_s: 900}, window: {horizons_s: [300, 600, 900], lookback_s: 600, memory_s: 1200, stride_s: 60, unlearnt_alarm_level: 1}}}
  files:
    "day1_clean.csv":
      path: "2022 Denver to Portland/data/day1_clean.csv"
      sha256: "e18d51471e273ef3cb559ca84da9f44e4c11d91b273fd2d7ff2f98395acfa42c"
    "day2_clean.csv":
      path: "2022 Denver to Portland/data/day2_clean.csv"
      sha256: "def1703a0c91bf34cda86e9fe9b3aff172e4658580669cc348dc46ba631b7568"
    "day3_clean.csv":
      path: "2022 Denver to Portland/data/day3_clean.csv"
      sha256: "77216e456bfb1116bd7893d31188b0f51106ce7dea8eb709d633a419a332e38b"

panasonic-18650pf:
  about: "Pulse tests and drive cycles of one cell, -20 to 25 °C"
  credit: 'Kollmeyer, "Panasonic 18650PF Li-ion Battery Data", Mendeley Data (2018) (a third-party copy)'
  licence: "none stated"
  source: fededc88/Panasonic-18650PF-Data/6d720489c9b5b95624e448d44e8e2c0e48bdacaf
  fleet: {read: {timezone: America/Chicago}, params: {clean: {resolution_c: 0.2}, features: {resistance_ohm: 0.04, entropic_v_per_k: -0.0001}}}
  files:
    "06-07-17_08.39 n10degC_US06_Pan18650PF.mat":
      path: "-10degC/Drive Cycles/06-07-17_08.39 n10degC_US06_Pan18650PF.mat"
      sha256: "27bda635029b8366693a1820886cf0360ada6d35e7117a2781e319d923454bee"
    "06-10-17_11.25 n10degC_Cycle_1_Pan18650PF.mat":
      path: "-10degC/Drive Cycles/06-10-17_11.25 n10degC_Cycle_1_Pan18650PF.mat"
      sha256: "45ce47204c56d87aca39d6fa230c855e7a595cacf1196174a6e51e8a2c539be6"
    "06-24-17_04.29 n20degC_Cycle_1_Pan18650PF.mat":
      path: "-20degC/Drive cycles/06-24-17_04.29 n20degC_Cycle_1_Pan18650PF.mat"
      sha256: "0c89885a495a50105d80f04530a6e6fe5cf8d806c3e126867a59db03a68c1705"
    "05-20-17_10.44 0degC_5pulse_HPPC_Pan18650PF.mat":
      path: "0degC/5 pulse/05-20-17_10.44 0degC_5pulse_HPPC_Pan18650PF.mat"
      sha256: "c887b5837935a101802c4f99ff7a6a594d630dcc92ffcdcf0a15319793c9fe39"
    "05-30-17_12.56 0degC_Cycle_1_Pan18650PF.mat":
      path: "0degC/Drive cycles/05-30-17_12.56 0degC_Cycle_1_Pan18650PF.mat"
      sha256: "b40c5d6cb7ee52b22e140f7b9fa22fd1ca03fe6c998edaa4ad54cad1786efaa1"
    "06-02-17_04.58 0degC_US06_Pan18650PF.mat":
      path: "0degC/Drive cycles/06-02-17_04.58 0degC_US06_Pan18650PF.mat"
      sha256: "03707d28515c2d83ebcf9f29d52246c76706384b6846fd6a1adade88b624038e"
    "06-02-17_17.14 0degC_UDDS_Pan18650PF.mat":
      path: "0degC/Drive cycles/06-02-17_17.14 0degC_UDDS_Pan18650PF.mat"
      sha256: "f43128fcacbd3f2c65955e02a0431be32addd1c0c847677cbe30e9d9054c6aa5"
    "03-27-17_09.06 10degC_5Pulse_HPPC_Pan18650PF.mat":
      path: "10degC/5 pulse test/03-27-17_09.06 10degC_5Pulse_HPPC_Pan18650PF.mat"
      sha256: "9916ab97e0ea0bac54bed89695e8f638e24302b22633deceee2f77beb5f1e07b"
    "03-27-17_09.06 10degC_US06_Pan18650PF.mat":
      path: "10degC/Drive Cycles/03-27-17_09.06 10degC_US06_Pan18650PF.mat"
      sha256: "7020ba0944112eb635430ceaddbe287576d06f55ee56840ac3c30feec65af7cd"
    "03-28-17_12.51 10degC_Cycle_1_Pan18650PF.mat":
      path: "10degC/Drive Cycles/03-28-17_12.51 10degC_Cycle_1_Pan18650PF.mat"
      sha256: "a90db19e0336657d808e8238e705030dd0b68aeaa4f3b5b523c13e95b074bc24"
    "03-11-17_08.47 25degC_5Pulse_HPPC_Pan18650PF.mat":
      path: "Panasonic 18650PF Data/25degC/5 pulse disch/03-11-17_08.47 25degC_5Pulse_HPPC_Pan18650PF.mat"
      sha256: "21f5d94812f5059bc484ce44cccf1485c3b0dc02e36f36d80f9d24173ac1a8e6"
    "03-11-17_10.10 3390_dis5_10p.mat":
      path: "Panasonic 18650PF Data/25degC/5 pulse disch/03-11-17_10.10 3390_dis5_10p.mat"
      sha256: "357628c2d008afcfaf705699d8436567531a2877e0f253b1f54cb5206554bd94"
    "03-09-17_17.59 3349_Dis1C_1.mat":
      path: "Panasonic 18650PF Data/25degC/C20 OCV and 1C discharge tests_start_of_tests/03-09-17_17.59 3349_Dis1C_1.mat"
      sha256: "5a8f33036ec16bc5c9668933bab91a1713e320f852af4b139658f9984d7614d3"
    "05-08-17_13.26 C20 OCV Test_C20_25dC.mat":
      path: "Panasonic 18650PF Data/25degC/C20 OCV and 1C discharge tests_start_of_tests/05-08-17_13.26 C20 OCV Test_C20_25dC.mat"
      sha256: "c52c1941bc6ef8897578efea5316521297a05d5f6c042d07e66003bd5427f7fa"
    "03-18-17_02.17 25degC_Cycle_1_Pan18650PF.mat":
      path: "Panasonic 18650PF Data/25degC/Drive cycles/03-18-17_02.17 25degC_Cycle_1_Pan18650PF.mat"
      sha256: "2926d32c3790062a5b29eeb5fdde7a580ae4d09b7a50b4ee9951ae5a42f24e28"
    "03-19-17_03.25 25degC_Cycle_2_Pan18650PF.mat":
      path: "Panasonic 18650PF Data/25degC/Drive cycles/03-19-17_03.25 25degC_Cycle_2_Pan18650PF.mat"
      sha256: "9e716ba5040ead435bec2c3d382c87db1b8f7580ea262e2d8613bc109e3e67ea"
    "03-20-17_01.43 25degC_US06_Pan18650PF.mat":
      path: "Panasonic 18650PF Data/25degC/Drive cycles/03-20-17_01.43 25degC_US06_Pan18650PF.mat"
      sha256: "c12a57f8fa2bfcb7fcd30f243781390e1567acb369da647e6bdc08885deb0ac4"
    "03-20-17_05.56 25degC_HWFTa_Pan18650PF.mat":
      path: "Panasonic 18650PF Data/25degC/Drive cycles/03-20-17_05.56 25degC_HWFTa_Pan18650PF.mat"
      sha256: "333d23b6eb7615d673190ee77d74e54f76ddbdc2b607eae6d1dd57ef6ed0e77b"

warwick-lgm50-csv:
  about: "Rate tests of LG M50 cells from a cycler"
  credit: 'Brosa Planella, Sheikh and Widanage, University of Warwick, doi:10.1016/j.electacta.2021.138524'
  licence: "BSD-3-Clause"
  source: brosaplanella/TEC-reduced-model/978f8c38005892d98f1204b71422f6ff64c32acd
  fleet: {read: {timezone: Europe/London}, params: {clean: {resolution_c: 0.1}, resample: {max_age_s: 130}, features: {resistance_ohm: 0.03, entropic_v_per_k: -0.0001}}}
  files:
    "Cell785_0p5C_0degC.csv":
      path: "data/0degC/Cell785_0p5C_0degC.csv"
      sha256: "a3aca45c86199bf8c2127f37bb5e88cb5922b3a35be3b7e6570c101a5d98c547"
    "Cell785_0p5C_10degC.csv":
      path: "data/10degC/Cell785_0p5C_10degC.csv"
      sha256: "e1aa416509ba68abd36b33509c067dbdaac48f59c8d5eea3330cf5f1464705e6"
    "Cell781_0p1C_25degC.csv":
      path: "data/25degC/Cell781_0p1C_25degC.csv"
      sha256: "8a55538774f4106b6f98cc49ebc10978d1bef247dc1e585a3c3ed2e8482595e2"
    "Cell785_0p5C_25degC.csv":
      path: "data/25degC/Cell785_0p5C_25degC.csv"
      sha256: "9be11091243ab1585a1e337e4be8fbb831765db8247d5d21a196e821e164170c"

oxford-a123-26650-core:
  about: "A123 26650 cell with a measured core, two runs"
  credit: 'Richardson and Howey, "Sensorless battery internal temperature estimation using a Kalman filter with impedance measurement" (2015)'
  licence: "BSD-3-Clause"
  source: robert-richardson/EKF-Battery-Impedance-Temperature/194919b94b45f66309475bc88aa8e8826eb603bb
  fleet: {params: {clean: {resolution_c: 0.1}}}
  files:
    "Impedance_data.mat":
      path: "Temperature Estimation using Impedance with Matlab - Github/Data/MainScriptData/Impedance_data.mat"
      sha256: "af666e6dd935a588f1bce979a9b900398ca29f28d3834f27ac34c90e416d1b51"
    "Temperature_data.mat":
      path: "Temperature Estimation using Impedance with Matlab - Github/Data/MainScriptData/Temperature_data.mat"
      sha256: "2e2d650d0426ecb780cd3941884885dc4d55a389cd3e77adfae8f3e96b90d7df"
    "Voltage_current_data.mat":
      path: "Temperature Estimation using Impedance with Matlab - Github/Data/MainScriptData/Voltage_current_data.mat"
      sha256: "5f83c6b4fb7e498e2abb9c508d3839ece049ff84a2895eea44742b2d9c1e44af"

oxford-lfp-32113-core:
  about: "32113 LFP cell with a measured core, two runs"
  credit: 'Richardson, Zhao and Howey, "On-board monitoring of 2-D spatially-resolved temperatures in cylindrical lithium-ion batteries, Part II" (2016)'
  licence: "BSD-3-Clause"
  source: robert-richardson/EKF-Impedance-2D-Temperature/eb9dd042722d1aac93a5b8089a102001401e3956
  fleet: {params: {clean: {resolution_c: 0.1}}}
  files:
    "Data_Uninsulated_1.mat":
      path: "Data/Main Data/Data_Uninsulated_1.mat"
      sha256: "5084126cae16094764469daee31eca8b1e03bf6353262bd719d2f2e518dd8ab0"
    "Data_Uninsulated_2.mat":
      path: "Data/Main Data/Data_Uninsulated_2.mat"
      sha256: "73466c12599b8e032e7b32da02d3a0a8475c7420b8ac31e9f4256e0ce9f6aed4"
    "Identified_Parameters_Uninsulated_1.mat":
      path: "Data/Parameter Data/Identified_Parameters_Uninsulated_1.mat"
      sha256: "2dfa471679987abe8538e9f92b26b3bfab50f1fe95466deae0dff8d8333c3576"
    "Identified_Parameters_Uninsulated_2.mat":
      path: "Data/Parameter Data/Identified_Parameters_Uninsulated_2.mat"
      sha256: "e0c05b707faee47052f5fd44ea753ab9c48f1f3eae25fa02451f8655e08b1e3a"

severson-arbin-fragments:
  about: "Two Arbin exports; too short to train on"
  credit: 'Toyota Research Institute, test data of BEEP, doi:10.1016/j.softx.2020.100506'
  licence: "Apache-2.0"
  source: TRI-AMDD/beep/decb02d4499a4099aba90125215ee0b38369ead2
  fleet: {}
  files:
    "2017-05-09_test-TC-contact_CH33.csv":
      path: "beep/tests/test_files/2017-05-09_test-TC-contact_CH33.csv"
      sha256: "e085c67fd140a1c979037bc05bd9099de1c1d756f8933c960f51e80d9e3ec0b9"
    "2017-05-09_test-TC-contact_CH33_Metadata.csv":
      path: "beep/tests/test_files/2017-05-09_test-TC-contact_CH33_Metadata.csv"
      sha256: "40601c6ff8345c7d72871039eeecd5316f4ce6b4933ff06f7a4fcb5377427a76"
    "FastCharge_000025_CH8.csv":
      path: "beep/tests/test_files/FastCharge_000025_CH8.csv"
      sha256: "7531313424b492fc50fc11d35c7ef3f1019ef60560489e258b02012f54c29c95"
    "FastCharge_000025_CH8_Metadata.csv":
      path: "beep/tests/test_files/FastCharge_000025_CH8_Metadata.csv"
      sha256: "7eda72d540eb8696e174d57e4941c2c3810ea392b163bf1cc108126dffc148e0"

fsri-heater-runaway:
  about: "A cell heated into runaway; for alarms, not training"
  credit: 'McKinnon, Barowy, Schraiber and Regan, UL Fire Safety Research Institute and UL Solutions, doi:10.5281/zenodo.7003380'
  licence: "MIT"
  source: ulfsri/fsri-lib-ess-demo-2020/8d140bc02f2e2cd04c2ca95f1d925ec4c24365b3
  fleet: {}
  files:
    "Cell_Level_Experiment.csv":
      path: "01_Data/Cell_Level_Experiment/Cell_Level_Experiment.csv"
      sha256: "aaec3e3accd6adbd831ccfabceed9d88f509e1954da5dec1f6767d57fcbd0319"

drive-cycles:
  about: "WLTC and Artemis speed traces; no telemetry"
  credit: 'WLTC from UNECE by way of the Joint Research Centre; Artemis by way of the Paul Scherrer Institut'
  licence: "EUPL-1.1 (V_class3b.txt); BSD-3-Clause (car.csv)"
  source: JRCSTU/wltp/18650f372044371ed994a161a93473a75e76d2a9
  fleet: null
  files:
    "V_class3b.txt":
      path: "wltp/cycles/V_class3b.txt"
      sha256: "3df48abd608c5b01abf5c0d8c64a4e5c030f164b3bd98d4073361b46eb6fef67"
    "car.csv":
      path: "carculator_utils/data/driving_cycles/car.csv"
      sha256: "595797fb8cef651d4f4eaf0df0c08b4e419db77d9421b179ee5ef5edc619ca2f"
      source: romainsacchi/carculator_utils/a2d6e6c02bb90b76e2ef38a07e228c27e7afcaba
