# The pendulum of ARGESIM C7 without damping, let go so that it passes the pin by only epsilon.
parameters: {epsilon: 1e-10, pin: -pi/12, l: 1}
states: {phi: -pin + epsilon, omega: 0}
flow: {phi: omega, omega: -9.81/l*sin(phi)}
events:
  hit: {crossing: phi - pin, direction: falling, set: {l: 0.3, omega: omega/0.3}}
  release: {crossing: phi - pin, direction: rising, set: {l: 1, omega: omega*0.3}}
run: {until: 1.5, solver: ode4, step: 0.001}
