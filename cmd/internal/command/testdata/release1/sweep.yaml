version: 1
command: check
model: queue
params: {arrival-rate: 0.5, service: 1}
sweep: {servers: [1, 2, 3, 4]}
baseline: {servers: 1}
run: {precision: 10%, deadline: 3, require: ["response_time<=5"]}
