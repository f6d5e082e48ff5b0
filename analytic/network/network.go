// Package network solves single-class queueing networks with probabilistic routing.
//
// [Open.Exact] and [Closed.Exact] cover the networks that have a product form
// (Jackson; Gordon and Newell; Baskett, Chandy, Muntz and Palacios). [Open.QNA]
// approximates the other open ones from two moments.
package network

import (
	"fmt"
	"math"

	"github.com/sojourn-sim/sojourn/analytic"
)

// MaxStations limits a network's size: the flow equations are solved densely.
const MaxStations = 1000

// Discipline is the order in which a station serves its jobs.
type Discipline int

// The disciplines.
const (
	FCFS  Discipline = iota // first come, first served
	PS                      // processor sharing; a job never gets more than one server
	LCFS                    // last come, first served, without preemption
	SRPT                    // shortest remaining time first
	Delay                   // a server for every job
)

// Station is one node of a network.
type Station struct {
	Name        string // for messages
	Discipline  Discipline
	Servers     int     // ignored by Delay
	Limit       int     // the most jobs present, beyond which arrivals are lost; 0 for none
	Service     float64 // the mean service time of a visit; 0 only routes jobs
	SCV         float64 // its squared coefficient of variation; ignored if Exponential
	Exponential bool    // whether it is exponential, which an SCV of 1 does not imply
	Next        []Route // what is left of probability 1 finishes the job
	// Tail gives P(service time > x). Only [Open.QNA] reads it, and only for SRPT.
	Tail func(x float64) float64
}

// Route is one way on from a station.
type Route struct {
	To          int // an index into the stations
	Probability float64
}

// Solution holds a network's long-run means.
type Solution struct {
	Throughput      float64 // jobs that finish, in a unit of time
	ResponseTime    float64 // from entry to finish, over jobs that finish
	Jobs            float64 // at the stations, so without thinking clients
	LossProbability float64 // the share of jobs lost at a full station
	Stations        []StationSolution
}

// StationSolution holds one station's long-run means, counted by visit.
type StationSolution struct {
	Throughput      float64
	ResponseTime    float64
	WaitTime        float64 // the response time less the service time
	Jobs            float64
	Utilization     float64 // the busy share of its servers; 0 at a Delay station
	LossProbability float64 // the share of arrivals that find it full
}

// utilization returns the load on each server at a rate of visits.
func (s Station) utilization(rate float64) float64 {
	if s.Discipline == Delay {
		return 0
	}
	return rate * s.Service / float64(s.Servers)
}

// queues reports whether a job can ever wait at s.
func (s Station) queues() bool { return s.Discipline != Delay && s.Service > 0 }

// solved fills in a station's figures from its rate of visits and their mean wait.
func (s Station) solved(rate, wait float64) StationSolution {
	return StationSolution{
		Throughput: rate, ResponseTime: s.Service + wait, WaitTime: wait,
		Jobs: rate * (s.Service + wait), Utilization: s.utilization(rate),
	}
}

func finite(x float64) bool { return x >= 0 && !math.IsInf(x, 0) }

func validate(stations []Station, entry int) error {
	if len(stations) > MaxStations {
		return fmt.Errorf("%w: the network has %d stations, and the limit is %d", analytic.ErrTooLarge, len(stations), MaxStations)
	}
	if entry < 0 || entry >= len(stations) {
		return fmt.Errorf("%w: the entry is station %d, but there are %d, counted from 0", analytic.ErrInput, entry, len(stations))
	}
	for _, s := range stations {
		if fault := s.fault(len(stations)); fault != "" {
			return fmt.Errorf("%w: station %s %s", analytic.ErrInput, s.Name, fault)
		}
	}
	return nil
}

func (s Station) fault(stations int) string {
	total := 0.0
	for _, route := range s.Next {
		if route.To < 0 || route.To >= stations || !(route.Probability >= 0) {
			return "needs routes to stations that exist, with probabilities of 0 or more"
		}
		total += route.Probability
	}
	switch {
	case total > 1+1e-9:
		return fmt.Sprintf("has probabilities that add up to %g, above 1", total)
	case s.Discipline < FCFS || s.Discipline > Delay:
		return "has an unknown discipline"
	case !finite(s.Service) || !(s.SCV >= 0):
		return "needs a finite mean service time and an SCV, both 0 or more"
	case s.Discipline != Delay && s.Servers < 1:
		return "needs at least 1 server"
	case s.Limit < 0 || s.Limit > 0 && s.Discipline != Delay && s.Limit < s.Servers:
		return "needs a limit of at least its servers, or 0 for none"
	}
	return ""
}

// productForm reports the first station that denies the network a product form.
func productForm(stations []Station) error {
	for _, s := range stations {
		var why string
		switch {
		case s.Limit > 0:
			why = "has a limit"
		case !s.queues():
			continue
		case s.Discipline == SRPT:
			why = "schedules by size (srpt)"
		case s.Discipline != PS && !s.Exponential:
			why = "has service times that are not exponential, and is neither ps nor delay"
		default:
			continue
		}
		return fmt.Errorf("%w: station %s %s, so the network has no product form", analytic.ErrNotApplicable, s.Name, why)
	}
	return nil
}
