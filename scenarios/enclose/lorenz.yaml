# The Lorenz system up to the time at which the bounds in Lejeune's paper, in double precision, are
# wider than the attractor. With --until 50, x is -6.96176051154852338740179822876...
name: Lorenz system
parameters: {sigma: 10, rho: 28, beta: 8/3}
states: {x: 1, y: 1, z: 1}
flow:
  x: sigma*(y - x)
  y: x*(rho - z) - y
  z: x*y - beta*z
run: {until: 32.85}
