



name: bouncing ball with drag
parameters: {g: 9.81, e: 1e-300, beta: 0.002}
states: {x: 10, v: 0}
modes:
  flight:
    flow: {x: v, v: -g - 1e9*1e12^2*v*abs(v)}
    events:
      bounce:
        when: x <= 0
        set: {v: -e*if(v > 0, -1, 1)}
        zeno: {set: {x: 0, v: 0}, goto: rest}
  rest:
    flow: {x: 0, v: 0}
run: {until: -3, solver: ida, locator: 'henon:fallback=off', max_step: 0.5}
