states: {h: 1, v: 0}
flow: {h: v, v: -9 - abs(v)}
events: {b: {when: h <= 0, set: {v: -v/2}}}
run: {until: 3, solver: auto, locator: auto}
