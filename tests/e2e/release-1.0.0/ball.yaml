name: ball
parameters: {g: 10, e: 0.8}
states: {h: 20, v: 0}
inputs:
  wind: {file: wind.csv, column: speed}
outputs: {bounces: 0}
define: {drag: wind*v}
modes:
  flight:
    flow: {h: v, v: -g}
    events:
      bounce:
        when: h <= 0
        set: {v: -e*v, bounces: bounces + 1}
        zeno: {set: {h: 0, v: 0}, goto: rest}
  rest:
    flow: {h: 0, v: 0}
run: {until: 7, sample: 0.7, native: off}
