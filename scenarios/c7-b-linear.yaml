# ARGESIM C7, the constrained pendulum, task b: c7-b.yaml with phi in place of sin(phi).
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: constrained pendulum, task b, linearised
parameters: {g: 9.81, m: 1.02, d: 0.2, l_long: 1, l_short: 0.3, pin: -pi/24}
states: {phi: pi/12, omega: 0}
start: long
modes:
  long:
    flow: {phi: omega, omega: -g/l_long*phi - d/m*omega}
    events:
      hit: {when: phi < pin, goto: short, set: {omega: omega*l_long/l_short}}
  short:
    flow: {phi: omega, omega: -g/l_short*phi - d/m*omega}
    events:
      release: {when: phi > pin, goto: long, set: {omega: omega*l_short/l_long}}
run: {until: 10, rtol: 1e-10, atol: 1e-12}

# Computed with SciPy's DOP853 at rtol 3e-14.
reference:
  hit: [0.69202334009, 2.5408604578, 4.46575548272, 6.532057559]
  release: [1.12054472942, 2.93179914918, 4.79078611137, 6.65299544983]
