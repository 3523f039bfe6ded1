# Robertson's reactions as a DAE, with a guard on the algebraic unknown and one on a state.
states: {y1: 1, y2: 0}
algebraic: {y3: 0}
flow:
  y1: -0.04*y1 + 1e4*y2*y3
  y2: 0.04*y1 - 1e4*y2*y3 - 3e7*y2^2
equations: [y1 + y2 + y3 = 1]
events:
  formed: {crossing: y3 - 0.01, direction: rising}
  spent: {crossing: y1 - 1e-4, direction: falling}
run: {until: 4e7, rtol: 1e-10, atol: {y1: 1e-14, y2: 1e-16, y3: 1e-12}}
