// M/M/1 on SystemC. Usage: SEED JOBS
//
// Two SC_METHODs, each statically sensitive to its own event: no thread switch,
// no channel and no delta cycle.
#include <systemc>

#include <cstdlib>
#include <deque>

#include "driver.h"

using namespace sc_core;

struct Queue : sc_module {
    Exponential draw;
    sc_event arrival, departure;
    std::deque<uint64_t> arrived;
    int64_t left;
    double sum = 0;

    SC_HAS_PROCESS(Queue);
    Queue(sc_module_name, uint64_t seed, int64_t jobs) : draw(seed), left(jobs) {
        SC_METHOD(arrive);
        sensitive << arrival;
        SC_METHOD(depart);
        sensitive << departure;
        dont_initialize();
    }

    void arrive() {
        if (arrived.empty()) {
            departure.notify(sc_time::from_value(draw(1)));
        }
        arrived.push_back(sc_time_stamp().value());
        arrival.notify(sc_time::from_value(draw(1 / arrivalRate)));
    }

    void depart() {
        sum += sc_time_stamp().value() - arrived.front();
        arrived.pop_front();
        if (--left == 0) {
            sc_pause();
        } else if (!arrived.empty()) {
            departure.notify(sc_time::from_value(draw(1)));
        }
    }
};

int sc_main(int, char** argv) {
    int64_t jobs = std::atoll(argv[2]);
    Queue queue("queue", std::atoll(argv[1]), jobs);
    double start = cpuSeconds();
    sc_start();
    report(queue.sum / jobs, start);
    return 0;
}
