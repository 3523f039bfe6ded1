# ARGESIM C7, the constrained pendulum, task a-i. The string meets a pin and the rest of it swings
# on. The bob keeps its speed, so the angular velocity jumps by the ratio of the lengths.
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: constrained pendulum, task a-i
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
run: {until: 10, rtol: 1e-10, atol: 1e-12}

# Computed with SciPy's DOP853 at rtol 3e-14.
reference:
  hit: [0.70345948576, 2.59041798747, 4.54274139017, 6.64870713804]
  release: [1.15177970764, 2.99052905661, 4.86748779386, 6.72038416829]
