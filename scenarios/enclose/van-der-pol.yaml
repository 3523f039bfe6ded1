# The limit cycle of van der Pol's oscillator, found from a start far inside it. Its period is
# 6.66328685932313...
#
#   saltus enclose van-der-pol.yaml --periodic peak
name: van der Pol oscillator
parameters: {mu: 1}
states: {x: 0.1, v: 0}
flow: {x: v, v: mu*(1 - x^2)*v - x}
events:
  peak: {crossing: v, direction: falling}
run: {until: 20}
