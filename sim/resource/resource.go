// Package resource holds what jobs queue for: stations, which serve a job for a time
// that it brings, and pools, whose units a job keeps until it gives them back.
//
// A request gives a [Ticket], with which the job can be withdrawn at any time. Jobs are
// named by the caller's own integers, and nothing is allocated for one in steady state.
// An [Observer] sees every change.
package resource

import "errors"

// A Discipline is the order in which jobs are served.
type Discipline string

// The disciplines. Under the two with priorities, a level is served in order of arrival.
const (
	FCFS       Discipline = "fcfs"       // first come, first served
	PS         Discipline = "ps"         // processor sharing; no job gets more than one server
	LCFS       Discipline = "lcfs"       // last come, first served, without preemption
	SRPT       Discipline = "srpt"       // shortest remaining processing time, with preemption
	Delay      Discipline = "delay"      // a server for every job
	Random     Discipline = "random"     // any waiting job, with equal chances
	Priority   Discipline = "priority"   // the lowest priority number first, without preemption
	Preemptive Discipline = "preemptive" // the same, with preemption; a displaced job later resumes
)

// ErrConfig ends the run of a resource that was set up or asked for in a way that has
// no meaning.
var ErrConfig = errors.New("a resource is misused")

// A State is where a job is in a resource.
type State uint8

// The states.
const (
	Outside     State = iota // it has left, or has not come
	Waiting                  // its service has never started
	Serving                  // it is in service, or has a unit of a pool
	Interrupted              // it waits again, after preemption or a breakdown
	Holding                  // its service is over, and it keeps the server
)

// A Request asks a station for service.
type Request struct {
	Job      int     // the caller's name for it
	Size     float64 // the time that it needs on one server
	Priority int     // lower is served first, under Priority and Preemptive
	Rank     float64 // added to Priority, for an order such as by size or by deadline
	Hold     bool    // keep the server after service, until Release
	Waited   float64 // time already spent in a queue elsewhere, which counts in its wait
	// Standby is for a job that also waits at another of the stations made together, and is
	// counted there. Observers see this request only once it starts.
	Standby bool
}

// A Ticket names one request to the resource that gave it. It is spent once the job
// has left, and is then harmless, as is the zero Ticket.
type Ticket struct {
	serial uint64
	slot   int32
}

// Progress is how far a request has come.
type Progress struct {
	State  State
	Wait   float64 // time spent waiting; under PS, the time lost to sharing
	Served float64 // work done, or its share of a batch's; 0 in a pool
}
