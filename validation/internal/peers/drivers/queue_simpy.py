"""M/M/1 on SimPy. Usage: SEED JOBS (processes | resource)

"processes" is the fast way: one source, one server, and a deque between them.
"resource" is the way of SimPy's manual: a process for each job, and a Resource.
"""
import sys
from collections import deque
from math import log
from random import Random
from time import process_time

import simpy

ARRIVAL_RATE = 0.9


def processes(env, random, jobs):
    arrived, timeout, idle = deque(), env.timeout, None

    def source():
        nonlocal idle
        while True:
            arrived.append(env.now)
            if idle is not None:
                idle.succeed()
                idle = None
            yield timeout(-log(1.0 - random()) / ARRIVAL_RATE)

    def server():
        nonlocal idle
        total = 0.0
        for _ in range(jobs):
            if not arrived:
                idle = env.event()
                yield idle
            yield timeout(-log(1.0 - random()))
            total += env.now - arrived.popleft()
        return total

    env.process(source())
    return env.run(env.process(server()))


def resource(env, random, jobs):
    server, timeout, total = simpy.Resource(env), env.timeout, 0.0

    def job():
        nonlocal total
        arrived = env.now
        with server.request() as turn:
            yield turn
            yield timeout(-log(1.0 - random()))
        total += env.now - arrived

    def source():
        for _ in range(jobs):
            env.process(job())
            yield timeout(-log(1.0 - random()) / ARRIVAL_RATE)

    env.process(source())
    env.run()
    return total


def main():
    seed, jobs = int(sys.argv[1]), int(sys.argv[2])
    model = {"processes": processes, "resource": resource}[sys.argv[3]]
    start = process_time()
    total = model(simpy.Environment(), Random(seed).random, jobs)
    print(total / jobs, process_time() - start)


main()
