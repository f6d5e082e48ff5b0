package policy

// Quickswap is Most Servers First with Quickswap, of Chen, Anggraito, Olliaro, Marin,
// Ajmone Marsan, Berg and Grosof.
//
// Under Most Servers First, narrow jobs hold the servers until they happen to leave room
// for a wide one, which can take very long. Here, once they have left swapAt servers free,
// their turn is over: as soon as a job of the widest need waits, no other starts before it.
func Quickswap(swapAt int64) Policy {
	return func(c *Cluster) Scheduler {
		return &quickswap{mostServersFirst: mostServersFirst{Cluster: c}, swapAt: swapAt}
	}
}

type quickswap struct {
	mostServersFirst
	swapAt                   int64
	widest                   int64 // need of any job so far
	wideWaiting, wideServing int
	turnOver                 bool
}

func (p *quickswap) Arrived(id int) {
	p.mostServersFirst.Arrived(id)
	switch need := p.tasks.At(id).Need; {
	case need > p.widest:
		p.widest, p.wideWaiting, p.wideServing = need, 1, 0
	case need == p.widest:
		p.wideWaiting++
	}
}

func (p *quickswap) Completed(id int) {
	if p.tasks.At(id).Need == p.widest {
		p.wideServing--
	}
}

func (p *quickswap) Decide() {
	if p.turnOver && p.wideWaiting > 0 && p.widest > p.free {
		return
	}
	// The widest start first, as many as fit.
	starting := int(min(int64(p.wideWaiting), p.free/p.widest))
	p.wideWaiting -= starting
	p.wideServing += starting
	p.mostServersFirst.Decide()
	switch {
	case p.wideServing > 0:
		p.turnOver = false
	case p.free >= p.swapAt && p.free < p.servers:
		p.turnOver = true
	}
}
