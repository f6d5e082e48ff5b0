// Package threshold holds every number on which run control and intervals decide.
// `sojourn validate --calibrate --random N` shows what a change to one does.
//
//nolint:revive // the numbers of one rule are declared, and explained, together
package threshold

// Replications. Each pays for a warm-up that grows with the system, so their number is halved
// at each of three sizes: the jobs in service, and about one for each station or class.
const (
	Replications                    = 32
	LargeSize, LargerSize, HugeSize = 200, 2_000, 50_000
	// EnoughSections show their own skewness and spread. Fewer replications than that are each cut
	// into Batches, as in the method of batch means.
	EnoughSections = 8
)

// The warm-up, which is at least twice the least length that is tested.
const (
	// LeastWarmup, in jobs, is raised to Turnovers for each job in service and each unit of
	// Inputs.Span, and to JobsPerSCV for each unit of SCV, of which at most MostSCV count.
	LeastWarmup, Turnovers, JobsPerSCV, MostSCV = 512, 4, 32, 1e6
	// Batches is how many the later half of each replication is cut into.
	Batches = 8
	// Correlation is the lag-1 correlation of batch means below which a run has settled. It is
	// reached when a batch spans 0.8 relaxation times, and so the warm-up 13 or more.
	Correlation = 0.6
	// DriftAlarm is the chance that a steady mean is taken to have moved since the last doubling. A
	// test of that, or of a backlog's growth, needs FewestSections.
	DriftAlarm, FewestSections = 0.002, 4
	// Negligible is the relative change below which a metric counts as constant.
	Negligible = 1e-4
	// A warm-up lasts Outlast times as long as any part that holds jobs for a share OftenUsed of the time.
	Outlast, OftenUsed = 4, 0.01
	// Patience is the share of the budget for which a run waits for figures that nobody named to settle.
	Patience = 1.0 / 8
)

// Stopping.
const (
	// A round lengthens a run by a factor from LeastGrowth to MostGrowth. One that creeps up on its goal
	// stops on a lucky dip of the variance, and a short run's variance is a poor guide to a long step.
	LeastGrowth, MostGrowth = 1.25, 4
	// OtherFigures and Windows are how many times less precise than the headline those may be.
	OtherFigures, Windows = 3, 5
	// A run to a precision meets EnoughMeetings times each rare part that could move its headline
	// by PartMatters of its half-width. Below FewMeetings the spread does not show what a part adds.
	EnoughMeetings, FewMeetings, PartMatters = 200, 20, 0.1
	// Aftermath is for how many times its own length a rare part is supposed to hold up jobs.
	Aftermath = 4
)

// Intervals.
const (
	// A run may have missed a burst of LargeBurst times the average one, but at most of LargestBurst standard errors.
	LargeBurst, LargestBurst = 8, 2
	// BurstLength is how many correlation times a burst is supposed to last, if sections saw none.
	BurstLength = 2
	// A mean in a random system is uncertain by UnseenJobs jobs' worth. If there are too few sections to
	// tell, jobs are supposed to have a coefficient of variation of LeastSpread, and their squares one of LeastSpreadOfSquares.
	UnseenJobs, LeastSpread, LeastSpreadOfSquares = 4, 0.5, 2
	// Waves is how much more closely than random jobs would the sections of a periodic system agree.
	Waves = 0.1
	// The bursts beyond a quantile are also measured on the BodyShare times as many values beyond a lower one.
	// That measure fades once the tail has room for ManyBursts.
	BodyShare, ManyBursts = 8, 200
	// A quantile has an upper end while the margin of the share beyond it is at most WidestMargin times
	// that share, which takes about two bursts. The margin is Certainty times as wide about 0, or a single value.
	WidestMargin, Certainty = 1.4, 3
)

// Control variates.
const (
	// ControlTail is the order of power tail up to which they are not used. They rest on the
	// square of a backlog, whose variance needs a fifth moment of the draws.
	ControlTail = 5
	// Folds is the number of groups of sections, each corrected by a fit to the others. A
	// section needs ControlJobs.
	Folds, ControlJobs = 8, 256
	// SanityConfidence is that at which a corrected mean must lie in the plain interval.
	SanityConfidence = 1 - 1e-7
)

// Overload.
const (
	// OrdinaryBacklog says nothing about overload, nor do BacklogPerScale for each job in service and
	// BacklogPerSCV for each unit of SCV. A stable queue at 98% of its capacity holds about 25 of the last.
	OrdinaryBacklog, BacklogPerScale, BacklogPerSCV = 2000, 4, 200
	// Runaway times that backlog is overload at once.
	Runaway = 64
	// Overload multiplies the backlog by more than Doubling when the run doubles, twice in a row, or
	// four times if there are fewer replications than FewestSections.
	Doubling = 1.7
	// Replications have split if the high group's backlog is SplitRatio times the low one's and
	// SplitBacklog jobs, and SplitDistance standard deviations away. One hump cut in two gives 3.
	SplitRatio, SplitBacklog, SplitDistance = 5, 20, 6
	// A measured job is taken never to leave if none has for StrandedEvents, and for
	// StrandedFactor times the events of the run itself.
	StrandedEvents, StrandedFactor = 1 << 16, 16
)
