# Tracking by sliding-mode control, after chapter 7 of Slotine and Li, Applied Nonlinear Control
# (1991). The controller knows only that the drag coefficient a lies between 1 and 2. The start, off
# the surface, is our own.
#
# Once s reaches zero it stays there, the error decays as exp(-20 t), and u is the equivalent
# control: the mean that a relay of infinite frequency would apply.
name: sliding-mode control
parameters: {lambda: 20, eta: 0.1}
states: {x: 0, v: 1.4}
define:
  error: x - sin(pi*t/2)
  error_rate: v - pi/2*cos(pi*t/2)
  s: error_rate + lambda*error
  drag: v^2*cos(3*x)
  a: 1 + abs(sin(t))
  u: 1.5*drag - (pi/2)^2*sin(pi*t/2) - lambda*error_rate - (0.5*abs(drag) + eta)*sign(s)
flow: {x: v, v: u - a*drag}
run: {until: 4}
