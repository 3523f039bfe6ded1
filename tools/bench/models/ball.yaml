# A perfectly elastic ball: 20,000 bounces.
states: {h: 10, v: 0}
flow: {h: v, v: -9.81}
events:
  bounce:
    crossing: h
    direction: falling
    set: {v: -v}
run: {until: 57113, rtol: 1e-10, atol: 1e-10}
