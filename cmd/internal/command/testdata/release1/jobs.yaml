version: 1
command: simulate
model: queue
params: {arrival-rate: 0.5, service: "empirical:times.csv"}
run: {jobs: 20, warmup: 0, replications: 2}
records: true
plot: {file: chart.svg}
