# The NREL 5MW against the design load cases, at equal energy.
# The reference is the tuning of Tibaldi, Hansen and Henriksen (2012).
format_version: 1
turbine: nrel5mw

reference: &classical
  pitch_kp: 0.925
  pitch_ki: 0.207
  torque_kp: 2.022 MN*m/rpm
  torque_ki: 4.33e6
  pitch_power_kp: 4.0e-9
  pitch_power_ki: 4.0e-9
  filter_frequency: 0.6 Hz
  k_opt: 2.1286e6
  schedule_pitch: 0.11
  rated_power: 5296610
  rated_speed: 12.1 rpm
  min_speed: 6.9 rpm
  min_pitch: 0

controller:
  <<: *classical
  torque_ki: 8.0e5
  constant_torque: {}
  drivetrain_damper: {}
  peak_shaving: {start: 0.45}
  exclusion_zone: {width: 0.25}

wind: {seeds: 6}

load_cases:
  dlc:
    1.2:
    1.3: &high {speeds: [11, 13, 15, 17, 19, 21, 23, 25]}  # no extreme arises in less wind
    1.4:
    1.5: *high
    2.1: *high
    2.3:
    4.2:
    5.1:

limits:
  aep_ratio: 0.999  # equal energy
  power_max: 5.75 MW  # 115 % of rated
  speed_std_ratio: 1  # the speed is held as well as before
  phase_margin: 30 deg

optimiser:
  gradients: differences
  max_iterations: 7
  variables:
    pitch_kp:
    pitch_ki:
    torque_kp:
    schedule_pitch:
    eta:
    constant_torque.headroom:
    peak_shaving.pitch: [0 deg, 6 deg]

validation: {seeds: 24}
