# ARGESIM C7, the constrained pendulum, task c: the start velocity with which the short pendulum
# just reaches -pi/2. The run stops where it turns, so this finds the published -2.1846992883:
#   saltus fit scenarios/c7-c.yaml --free omega=-5:0 --target 'phi = -pi/2'
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: constrained pendulum, task c
parameters: {g: 9.81, m: 1.02, d: 0.2, l_long: 1, l_short: 0.3, pin: -pi/12}
states: {phi: pi/6, omega: 0}
start: long
modes:
  long:
    flow: {phi: omega, omega: -g/l_long*sin(phi) - d/m*omega}
    events:
      hit: {when: phi < pin, goto: short, set: {omega: omega*l_long/l_short}}
  short:
    flow: {phi: omega, omega: -g/l_short*sin(phi) - d/m*omega}
    events:
      release: {when: phi > pin, goto: long, set: {omega: omega*l_short/l_long}}
      turn: {crossing: omega, direction: rising, stop: true}
run: {until: 10, rtol: 1e-10, atol: 1e-12}
