# The IEA 22 MW turbine on a fixed base, with blades that twist. Its reference tuning is derived from the
# turbine's data.
format_version: 1
turbine: iea22mw
controller:
  second_notch: {}  # at the tower's frequency. Without it, the pitch loop undamps the side-side mode

limits:  # of a tuning that can be deployed; docs/how-to/tuning.md says why
  gain_margin: 2
  phase_margin: 30 deg
  speed_ripple: 0.0025
  ramp_overspeed: 0.195  # the reference has 0.2. No search of this law met the usual 0.098 with these margins
  aep_ratio: 0.999  # equal energy
  speed_std_ratio: 1.3
  power_std_ratio: 1.3
  adc_ratio: 1.5
  blade_del_ratio: 1.05
  tower_del_ratio: 1.05
  shaft_del_ratio: 1.05
  blade_max_ratio: 1.05
  tower_max_ratio: 1.05
  shaft_max_ratio: 1.05
  hub_max_ratio: 1.05
  power_max_ratio: 1.05

uncertainty: {}

optimiser:
  variables:
    pitch_kp:
    pitch_ki:
    torque_kp:
    torque_ki:
    schedule_pitch:
    filter_frequency: [0.12 Hz, 2.1 Hz]
    filter_damping:
    eta:
    second_notch.damping:
