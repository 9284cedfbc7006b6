# The NREL 5MW's tower and its controller, tuned together for the least steel. The baseline is the turbine as
# it stands, under the reference tuning of Tibaldi, Hansen and Henriksen (2012). The outer shape stays.
format_version: 1
turbine: nrel5mw
baseline: {}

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

controller:
  <<: *classical
  tower_damper: {gain: 0.005}
  peak_shaving: {pitch: 0.5 deg}

limits:
  tower_damage_ratio: 1  # at the worst section, as are the next two
  tower_stress_ratio: 1
  tower_buckling_ratio: 1
  separation_1p: 1.15
  separation_3p_ratio: 1
  gain_margin: 2  # from here on, those of any tuning that can be deployed
  phase_margin: 30 deg
  speed_ripple: 0.0025
  ramp_overspeed: 0.098
  aep_ratio: 0.999  # equal energy
  speed_std_ratio: 1.3
  power_std_ratio: 1.3
  adc_ratio: 1.5
  blade_del_ratio: 1.05
  shaft_del_ratio: 1.05
  blade_max_ratio: 1.05
  shaft_max_ratio: 1.05
  hub_max_ratio: 1.05
  power_max_ratio: 1.05

uncertainty: {}

optimiser:
  objective: tower_mass
  variables:
    turbine_changes.tower_thickness.base: [20 mm, 45 mm]
    turbine_changes.tower_thickness.middle: [15 mm, 40 mm]
    turbine_changes.tower_thickness.top: [18 mm, 30 mm]  # the top also carries torsion and shear, which are not judged
    pitch_kp:
    pitch_ki:
    torque_kp:
    torque_ki:
    schedule_pitch:
    filter_frequency: [0.2 Hz, 3 Hz]
    eta:
    min_pitch: [-1 deg, 3 deg]
    tower_damper.gain: [0, 0.05]
    peak_shaving.pitch: [0 deg, 6 deg]
