# A Poincaré section of Lorenz's system, started on its shortest periodic orbit, AB. The start and
# the period 1.558652210716174727567870209 are Viswanath's, with digits from the TIDES test set.
# The orbit is unstable: a run with --until 1000 leaves it and draws the attractor's section.
name: Lorenz section
parameters: {sigma: 10, rho: 28, beta: 8/3}
states: {x: -13.763610682134200525014401054, y: -19.578751942451795538838041446, z: 27}
flow:
  x: sigma*(y - x)
  y: x*(rho - z) - y
  z: x*y - beta*z
events:
  section: {crossing: z - 27, direction: rising}
run: {until: 3.2, rtol: 1e-12, atol: 1e-13}

# By its symmetry the orbit meets the section every half period.
reference:
  section: [0.7793261053580873, 1.5586522107161747, 2.337978316074262, 3.1173044214323493]
