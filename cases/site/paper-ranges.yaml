# The problem of Arbaoui and Asbik (2010) over continuous ranges, for the interval solver.
format_version: 1
site: {scale: 8, shape: 1.2, height: 30, shear: 0.12, shape_law: justus-mikhail}
design:
  diameter: {min: 20, max: 80}
  rating: {min: 400 kW, max: 2000 kW}
  design_wind_speed: {min: 6, max: 12}
  hub_height: {min: 35, max: 70}
  rotor_speed: {min: 15 rpm, max: 50 rpm}
  blades: [2, 3]
  control: [stall, pitch, variable-speed]
  standard: {diameter: 39, rating: 500 kW, design_wind_speed: 8, hub_height: 40.5, rotor_speed: 30 rpm}
