package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of this file give the waits of FCFS jobs that need one server each.
const jobArguments = "gaps, sizes, waits, responses, backlogs []float64, freeAt []uint64, before float64) (arrival, start float64)"

// Orders of lanes, for VPERMPD.
const (
	allSecond = operand.U8(0b01_01_01_01)
	rotated   = operand.U8(0b00_11_10_01)
)

// oneServerKernel uses only the first lane. Its gain is a maximum in one instruction, which Go lacks.
func oneServerKernel(w *writer) {
	w.begin("oneServerAVX2", "func(gaps, sizes, waits, responses []float64, before, free float64) (arrival, start, end float64)")
	gaps, sizes, waits, responses := w.elements("gaps"), w.elements("sizes"), w.elements("waits"), w.elements("responses")
	arrival, end, start, wait := w.XMM(), w.XMM(), w.XMM(), w.XMM()
	w.VMOVSD(address(w.Param("before")), arrival)
	w.VMOVSD(address(w.Param("free")), end)
	w.VMOVAPD(arrival, start)
	w.loop("gaps", 1, func(i reg.Register) {
		w.VADDSD(gaps.Idx(i, 8), arrival, arrival)
		w.VMAXSD(end, arrival, start)
		w.VADDSD(sizes.Idx(i, 8), start, end)
		w.VSUBSD(arrival, start, wait)
		w.VMOVSD(wait, waits.Idx(i, 8))
		w.VADDSD(sizes.Idx(i, 8), wait, wait)
		w.VMOVSD(wait, responses.Idx(i, 8))
	})
	w.VMOVSD(arrival, address(w.Return("arrival")))
	w.VMOVSD(start, address(w.Return("start")))
	w.VMOVSD(end, address(w.Return("end")))
}

// serversKernel keeps in registers the sorted times at which up to so many servers are free.
// The places of those that do not exist hold +Inf.
func serversKernel(servers int) func(*writer) {
	return func(w *writer) {
		w.begin(fmt.Sprintf("servers%dAVX2", servers), "func("+jobArguments)
		gaps, sizes, waits, responses := w.elements("gaps"), w.elements("sizes"), w.elements("waits"), w.elements("responses")
		backlogs, freeAt := w.elements("backlogs"), w.elements("freeAt")
		free, first := w.load(memory(freeAt, servers/lanes)), w.broadcast(freeAt)
		arrival, start := w.argument("before"), w.argument("before")
		w.loop("gaps", 1, func(i reg.Register) {
			w.update(w.VADDPD, arrival, w.broadcast(gaps.Idx(i, 8)))
			w.VMOVSD(w.workLeft(free, arrival), backlogs.Idx(i, 8))
			w.VMAXPD(first[0], arrival[0], start[0])
			size, wait := w.broadcast(sizes.Idx(i, 8)), w.sub(start, arrival)
			w.VMOVSD(low(wait[0]), waits.Idx(i, 8))
			w.VMOVSD(low(w.add(wait, size)[0]), responses.Idx(i, 8))
			end := w.add(start, size)
			w.VMINPD(w.apply(w.VPERMPD, free[:1], value{allSecond})[0], end[0], first[0])
			w.replaceFirst(free, end)
		})
		w.store(free, memory(freeAt, len(free)))
		w.VMOVSD(low(arrival[0]), address(w.Return("arrival")))
		w.VMOVSD(low(start[0]), address(w.Return("start")))
	}
}

// workLeft returns the sum of the times from now until each server is free.
func (w *writer) workLeft(free, now value) reg.Register {
	var sum value
	for _, register := range free {
		times := value{register}
		left := w.and(w.sub(w.max(times, now), now), w.compare(times, lessOrEqual, w.number(math.MaxFloat64)))
		if sum != nil {
			left = w.add(sum, left)
		}
		sum = left
	}
	return w.total(sum)
}

// replaceFirst takes the first of some sorted times out, and puts a later one in its place in the order.
func (w *writer) replaceFirst(sorted, later value) {
	for i, register := range sorted {
		following := w.number(math.Inf(1))[0]
		if i+1 < len(sorted) {
			following = sorted[i+1]
		}
		joined := w.YMM()
		w.VBLENDPD(operand.U8(1), following, register, joined)
		w.VMINPD(w.apply(w.VPERMPD, value{joined}, value{rotated})[0], w.max(value{register}, later)[0], register)
	}
}
