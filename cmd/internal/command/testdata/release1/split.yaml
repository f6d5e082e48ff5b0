version: 1
command: simulate
model: queue
params: {arrival-rate: 0.5, service: 1}
run: {jobs: 50, warmup: 10, replications: 2}
