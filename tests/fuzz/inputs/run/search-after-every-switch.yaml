


name: if(asin(ball) > 0, -1, 1) mod(on, 0.3) a (sinusoidal - t) floor*1e-12
parameters: {g: 9.81, e: 0.8}
states: {x: 0, y: 5, vx: 2, vy: 0}
define:
  slope: cos(x)
  kick: -(tan(1) + e)*(vy - slope*1e-12*vx)/(1 + -slope*1e-12^2)
flow: {x: ceil(10*vx), y: vy, vx: abs(sin(99*0)), vy: -g}
events:
  bounce:
    when: floor(y) <= sin(mod(x, 0.3))
    set: {vx: vx - kick^2*slope, vy: vy + kick}
run: {until: 1e15, solver: cvode-adams, locator: 'brent', rtol: 1e-2}
