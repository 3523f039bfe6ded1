# ARGESIM C5, the two-state model. It is stiff, its guard is the fast state, and its last switch
# comes only 3.5e-7 before the end.
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: two-state model
parameters: {c1: 2.7e6, c3: 3.5651205}
states: {y1: 4.2, y2: 0.3}
modes:
  rising:
    flow: {y1: c1*(y2 + 0.4 - y1), y2: c3*(5.5 - y2)}
    events:
      high: {when: y1 >= 5.8, goto: falling}
  falling:
    flow: {y1: c1*(y2 - 0.3 - y1), y2: c3*(2.73 - y2)}
    events:
      low: {when: y1 <= 2.5, goto: rising}
run: {until: 5, solver: cvode-bdf, rtol: 1e-12, atol: 1e-13}

# As that solution set quotes them from Simulation Notes Europe 22(1).
reference:
  high: [1.10830616777114, 3.05415290699571, 4.9999996462203]
  low: [2.12968535515471, 4.0755320943793]
