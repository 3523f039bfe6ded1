# A drug taken by mouth every 12 hours. Each dose reaches the gut after a lag, is absorbed from it at
# the rate ka, and is cleared from a volume V. The values here are rough guesses; dosing.csv has
# simulated measurements, made with ka = 1.1, CL = 3.2, V = 35 and lag = 0.6, and noise of 5 %.
name: repeated oral doses
parameters: {dose: 300, ka: 2, CL: 5, V: 50, lag: 0.25}
states: {gut: 0, body: 0}
define: {c: body/V}
flow: {gut: -ka*gut, body: ka*gut - CL*c}
events:
  swallow: {at: [0, 12, 24], delay: lag, set: {gut: gut + dose}}
run: {until: 48}
