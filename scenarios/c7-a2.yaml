# ARGESIM C7, the constrained pendulum, task a-ii: less damping, and a start beyond the pin.
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: constrained pendulum, task a-ii
parameters: {g: 9.81, m: 1.02, d: 0.1, l_long: 1, l_short: 0.3, pin: -pi/12}
states: {phi: -pi/6, omega: 0}
start: short
modes:
  long:
    flow: {phi: omega, omega: -g/l_long*sin(phi) - d/m*omega}
    events:
      hit: {when: phi < pin, goto: short, set: {omega: omega*l_long/l_short}}
  short:
    flow: {phi: omega, omega: -g/l_short*sin(phi) - d/m*omega}
    events:
      release: {when: phi > pin, goto: long, set: {omega: omega*l_short/l_long}}
run: {until: 10, rtol: 1e-10, atol: 1e-12}

# Computed with SciPy's DOP853 at rtol 3e-14.
reference:
  hit: [1.75878578523, 3.74905893919, 5.81353341326]
  release: [0.18737822413, 2.0911953943, 4.01830420197, 5.94162109854]
