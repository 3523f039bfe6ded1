# A lightly damped accelerometer with a fast amplifier follows a slow swell for twelve hours. The
# transient has died by the end, so the values are the forced response in closed form.
parameters: {w: 3e4, zeta: 0.02, tau: 1e-7}
states: {x: 0, v: 0, out: 0}
flow:
  x: v
  v: w^2*(1e-3*sin(0.1*t) - x) - 2*zeta*w*v
  out: (1000*x - out)/tau
run: {until: 43200}
# end: {out: -0.3051549831402682}
