package balance

// Backlog finds the server with the least unfinished work, in O(log N).
//
// It is a binary min-heap of the times at which the servers run dry. Unlike the
// amounts of work, those times stay put while the clock runs.
type Backlog []drain

type drain struct {
	at     float64
	server int
}

// NewBacklog returns the backlog of n idle servers.
func NewBacklog(n int) Backlog {
	b := make(Backlog, n)
	for i := range b {
		b[i].server = i
	}
	return b
}

// Assign gives work to the server that runs dry first, and returns that server.
func (b Backlog) Assign(now, work float64) int {
	top := drain{max(b[0].at, now) + work, b[0].server}
	hole := 0
	for child := 1; child < len(b); child = 2*hole + 1 {
		if child+1 < len(b) {
			child += less(b[child+1].at, b[child].at)
		}
		if b[child].at >= top.at {
			break
		}
		b[hole], hole = b[child], child
	}
	b[hole] = top
	return top.server
}

// less compiles to no branch; the choice of child is a coin toss to the predictor.
func less(a, b float64) int {
	if a < b {
		return 1
	}
	return 0
}
