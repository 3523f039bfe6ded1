# A ball on the floor y = sin(x). A bounce reverses the normal velocity and keeps the share e of it.
# Errors grow with each bounce, which makes this a test problem for verified simulation.
# After A. Lejeune, "Enclosing solutions of systems of equations involving ODE", with g = 9.81.
name: ball on a sinusoidal floor
parameters: {g: 9.81, e: 0.8}
states: {x: 0, y: 5, vx: 2, vy: 0}
define:
  slope: cos(x)
  kick: -(1 + e)*(vy - slope*vx)/(1 + slope^2)
flow: {x: vx, y: vy, vx: 0, vy: -g}
events:
  bounce:
    when: y <= sin(x)
    set: {vx: vx - kick*slope, vy: vy + kick}
run: {until: 7.2, rtol: 1e-12, atol: 1e-14}

# From the parabolas of the flights, at 50 digits.
reference:
  bounce: [0.9063267432263136, 2.008126441512076, 3.0957641127017754, 4.025193193800076,
           4.870856069177831, 5.5167928252068394, 6.3043242623336, 6.938695980207834]
