# The two tunings of many-seeds.csv: the reference of `nrel5mw`, and what `windtuner tune nrel5mw` made of it.
format_version: 1
turbine: nrel5mw

controller:
  <<: &common
    pitch_power_kp: 4.0e-9
    pitch_power_ki: 4.0e-9
    filter_frequency: 0.6 Hz
    k_opt: 2.1286e6
  pitch_kp: 0.7408467120095598
  pitch_ki: 0.02243716628992269
  torque_kp: 18813122.213069703
  torque_ki: 4634681.785713092
  eta: 0.9619501089799519
  schedule_pitch: 0.523470336965164
  min_pitch: 0.0067486064410447405

reference:
  <<: *common
  pitch_kp: 0.925
  pitch_ki: 0.207
  torque_kp: 2.022 MN*m/rpm
  torque_ki: 4.33e6
  schedule_pitch: 0.11

wind: {speeds: [5, 9, 13, 17, 21, 25]}
validation: {seeds: 36}
