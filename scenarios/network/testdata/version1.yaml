# Every feature of version 1 that an open network can use. Never edit this file:
# later releases must go on reading it in the same way.
version: 1
x-worker: &worker {service: "erlang:20ms:k=2", servers: 3, discipline: ps}
interarrival: det:50ms
entry: gate
stations:
  gate:
    service: 0
    next: {api.v1: 1/4, api.v2: 75%}
  api.v1: {<<: *worker, next: db}
  api.v2: {<<: *worker, servers: 010, next: {db: 0.5}}
  db: {service: 10ms, discipline: lcfs, limit: 1e2}
