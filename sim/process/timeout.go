package process

import "github.com/sojourn-sim/sojourn/engine"

// maxDepth is room for the depth of a Within in an event's argument.
const maxDepth = 1 << 30

// Within runs steps, and reports whether they ended within the timeout. Ending exactly at
// it counts. If not, they are cut short where they wait: the process leaves any queue, signal or
// server, and gives back the units that it acquired in them. Their deferred calls run,
// and must neither wait nor recover the panic that ends them.
func (p *Process) Within(timeout float64, steps func()) (inTime bool) {
	w, depth, asked := p.world, len(p.timers)+1, p.asked
	p.timers = append(p.timers, w.engine.AfterIn(engine.Timeout, timeout, w.onTimeout, p.id*maxDepth+depth))
	defer func() {
		w.engine.Cancel(p.timers[depth-1])
		p.timers = p.timers[:depth-1]
		if p.unwindTo != depth {
			return
		}
		if cause := recover(); cause != nil && cause != (unwinding{}) {
			panic(cause)
		}
		p.unwindTo = 0
		p.releaseFrom(asked)
	}()
	steps()
	return true
}

func (w *World) timeOut(arg int) {
	p := w.all[arg/maxDepth]
	p.unwindTo = arg % maxDepth
	w.engine.Cancel(p.alarm)
	p.withdraw()
	p.stopAwaiting()
	p.resume()
}
