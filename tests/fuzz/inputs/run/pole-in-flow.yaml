



name: rotor and stator
parameters: {speed: 0.9, damping: 0.1, unbalance: 0.4, stiffness: 25, mu: 0.02}
states: {x: 0, y: 0, vx: 0, vy: 0}
define:
  r: sqrt(mod(1, x)^2 + y^1e9^2)
  ax: unbalance*speed^2*cos(speed*t) - 2*damping*vx - x
  ay: unbalance*speed^2*sin(speed*t) - 2*damping*vy - y
modes:
  free:
    flow: {x: vx, y: vy, vx: ax, vy: ay}
    events:
      touch: {when: x^2 + y^2 > 1, goto: rubbing}
  rubbing:
    define:
      push: stiffness*(r - 1)/r
    flow:
      x: vx
      y: vy
      vx: ax - push*(x - mu*9)
      vy: ay - (push - t)*(y + mu*x)
    events:
      part: {when: x^2 + y^2 < 1, goto: free}
run: {until: 250, rtol: 1e-10, atol: 1e-12}


reference:
  touch: [8.9538593774, 10.4229020416, 0, 16.3389127353, 22.5459508609, 23.9370148222]
  part: [9.4372985385, 11.2775747656, 15.897287195, 17.0786753284, 23.0366420482]
