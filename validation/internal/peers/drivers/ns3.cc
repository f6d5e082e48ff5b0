// M/M/1 and the hold model on ns-3. Usage: SEED JOBS, or SEED HOLDS PENDING
//
// Events are plain functions on the priority-queue scheduler, and times are made
// from ticks, which skips the fixed-point arithmetic of Seconds().
#include <ns3/nstime.h>
#include <ns3/object-factory.h>
#include <ns3/simulator.h>

#include <cstdlib>
#include <deque>

#include "driver.h"

using ns3::Simulator;
using ns3::TimeStep;

namespace {

Exponential draw(0);
std::deque<int64_t> arrived;
int64_t left;
double sum;

void depart() {
    sum += Simulator::Now().GetTimeStep() - arrived.front();
    arrived.pop_front();
    if (--left == 0) {
        Simulator::Stop();
    } else if (!arrived.empty()) {
        Simulator::Schedule(TimeStep(draw(1)), depart);
    }
}

void arrive() {
    if (arrived.empty()) {
        Simulator::Schedule(TimeStep(draw(1)), depart);
    }
    arrived.push_back(Simulator::Now().GetTimeStep());
    Simulator::Schedule(TimeStep(draw(1 / arrivalRate)), arrive);
}

void queue(int64_t jobs) {
    left = jobs;
    Simulator::ScheduleNow(arrive);
    double start = cpuSeconds();
    Simulator::Run();
    report(sum / jobs, start);
}

void hold() {
    Simulator::Schedule(TimeStep(draw(1)), hold);
    if (--left == 0) {
        Simulator::Stop();
    }
}

void holds(int64_t count, int64_t pending) {
    for (int64_t i = 0; i < pending; i++) {
        Simulator::Schedule(TimeStep(draw(1)), hold);
    }
    left = pending; // untimed, to bring the heap to its steady shape
    Simulator::Run();
    left = count;
    int64_t from = Simulator::Now().GetTimeStep();
    double start = cpuSeconds();
    Simulator::Run();
    report(double(Simulator::Now().GetTimeStep() - from) * pending / count, start);
}

} // namespace

int main(int argc, char** argv) {
    draw = Exponential(std::atoll(argv[1]));
    Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
    if (argc > 3) {
        holds(std::atoll(argv[2]), std::atoll(argv[3]));
    } else {
        queue(std::atoll(argv[2]));
    }
    Simulator::Destroy();
}
