# ARGESIM C5, the stiff two-state model, run on to 51 switches.
parameters: {c1: 2.7e6, c2: 0.4, c3: 3.5651205, c4: 5.5}
states: {y1: 4.2, y2: 0.3}
flow:
  y1: c1*(y2 + c2 - y1)
  y2: c3*(c4 - y2)
events:
  high: {crossing: y1 - 5.8, direction: rising, set: {c2: -0.3, c4: 2.73}}
  low: {crossing: y1 - 2.5, direction: falling, if: c2 < 0, set: {c2: 0.4, c4: 5.5}}
run: {until: 50, rtol: 1e-12, atol: 1e-13}
