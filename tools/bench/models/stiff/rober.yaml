# ROBER, Robertson's three reactions over eleven decades of time; the end values are those published in the Test Set for IVP Solvers.
states: {y1: 1, y2: 0, y3: 0}
flow:
  y1: -0.04*y1 + 1e4*y2*y3
  y2: 0.04*y1 - 1e4*y2*y3 - 3e7*y2^2
  y3: 3e7*y2^2
run: {until: 1e11}
# end: {y1: 2.083340149701255e-08, y2: 8.333360770334713e-14, y3: 9.999999791665050e-01}
# floor: 1.0e-4
