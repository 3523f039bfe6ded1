# As network.yaml, but a spike arrives after a delay, for which its cell rests and ignores others.
parameters:
  N: 1000
  drive[i in 0..N - 1]: 2 + 0.5*sin(i)
  awake[i in 0..N - 1]: 1
states:
  v[i in 0..N - 1]: 0.5 + 0.4*cos(3*i)
flow:
  v[i in 0..N - 1]: awake[i]*(drive[i] - v[i])
events:
  spike[i in 0..N - 1]: {when: "v[i] >= 1", set: {"v[i]": 0, "awake[i]": 0}}
  arrive[i in 0..N - 1]:
    after: spike[i]
    delay: 0.01
    set:
      awake[i]: 1
      v[mod(i + 1, N)]: v[mod(i + 1, N)] - 0.02*awake[mod(i + 1, N)]
      v[mod(i + 7, N)]: v[mod(i + 7, N)] - 0.02*awake[mod(i + 7, N)]
      v[mod(i + 61, N)]: v[mod(i + 61, N)] - 0.02*awake[mod(i + 61, N)]
run: {until: 5}
