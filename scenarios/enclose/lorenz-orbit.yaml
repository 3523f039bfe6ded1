# A three-digit guess at the shortest periodic orbit of the Lorenz system, which is unstable and
# goes once round each wing. Its period is 1.558652210716174727567870209...
#
#   saltus enclose lorenz-orbit.yaml --periodic section
name: periodic Lorenz orbit
parameters: {sigma: 10, rho: 28, beta: 8/3}
states: {x: -13.8, y: -19.6, z: 27}
flow:
  x: sigma*(y - x)
  y: x*(rho - z) - y
  z: x*y - beta*z
events:
  section: {crossing: z - (rho - 1), direction: rising}
run: {until: 2}
