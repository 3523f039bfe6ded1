# ARGESIM C21, the bouncing ball with event contact and air drag. Its bounces accumulate at
# t = 25.58945757 (published: 25.589465), and at 27.129019335614 with --set beta=0. The `zeno`
# action lays it to rest there.
# The data follow the solution set github.com/cea-wismar/ArgesimC21.
name: bouncing ball with drag
parameters: {g: 9.81, e: 0.9, beta: 0.002}
states: {x: 10, v: 0}
modes:
  flight:
    flow: {x: v, v: -g - beta*v*abs(v)}
    events:
      bounce:
        when: x <= 0
        set: {v: -e*v}
        zeno: {set: {x: 0, v: 0}, goto: rest}
  rest:
    flow: {x: 0, v: 0}
run: {until: 30, rtol: 1e-12, atol: 1e-14}
