# VDPOL, van der Pol's oscillator with mu = 1000; the end values are those published in the Test Set for IVP Solvers.
parameters: {mu: 1000}
states: {y1: 2, y2: 0}
flow:
  y1: y2
  y2: mu*(1 - y1^2)*y2 - y1
run: {until: 2000}
# end: {y1: 1.706167732170469e+00, y2: -8.928097010248125e-04}
# floor: 1.0e-3
