# ARGESIM C7, the constrained pendulum, task b: small angles, to set against c7-b-linear.yaml.
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: constrained pendulum, task b
parameters: {g: 9.81, m: 1.02, d: 0.2, l_long: 1, l_short: 0.3, pin: -pi/24}
states: {phi: pi/12, omega: 0}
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
  hit: [0.69485080978, 2.55297893502, 4.48469674213, 6.55976277978]
  release: [1.12809805314, 2.94619417389, 4.80972431164, 6.67094522741]
