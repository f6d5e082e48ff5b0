package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func momentsKernel(w *writer) {
	w.begin("momentsAVX2", "func(xs []float64, mean float64) (sum, squares float64)")
	xs, mean := w.elements("xs"), w.argument("mean")
	sum, squares := w.zeros(wide), w.zeros(wide)
	w.loop("xs", wide*lanes, func(i reg.Register) {
		d := w.sub(w.load(memory(xs.Idx(i, 8), wide)), mean)
		w.update(w.VADDPD, sum, d)
		w.update(w.VADDPD, squares, w.mul(d, d))
	})
	w.VMOVSD(w.total(sum), address(w.Return("sum")))
	w.VMOVSD(w.total(squares), address(w.Return("squares")))
}

func dotKernel(w *writer) {
	w.begin("dotAVX2", "func(xs []float64, mean float64, ys []float64) float64")
	xs, mean, ys := w.elements("xs"), w.argument("mean"), w.elements("ys")
	sum := w.zeros(wide)
	w.loop("xs", wide*lanes, func(i reg.Register) {
		d := w.sub(w.load(memory(xs.Idx(i, 8), wide)), mean)
		w.update(w.VADDPD, sum, w.mul(d, memory(ys.Idx(i, 8), wide)))
	})
	w.VMOVSD(w.total(sum), address(w.ReturnIndex(0)))
}

const (
	bucketShift = 52 - 8
	tinyBits    = (1023 - 400) << 52
)

// tallyKernel needs at least four buckets. A value that belongs in none is counted in
// the bucket with its lane's number, and taken out at the end, which saves a branch.
func tallyKernel(w *writer) {
	w.begin("tallyAVX2", "func(xs []float64, limit float64, first int, buckets []int64, sums, squares *[4]float64) (n int, over int64)")
	xs, buckets := w.elements("xs"), w.elements("buckets")
	limit, first := w.argument("limit"), w.argument("first")
	last := w.subBits(w.broadcast(address(w.Param("buckets").Len())), w.bits(1))
	sumsAt, squaresAt := memory(w.pointer("sums"), 1), memory(w.pointer("squares"), 1)
	sums, squares, over, strays := w.load(sumsAt), w.load(squaresAt), w.zeros(1), w.zeros(1)
	tiny, laneNumbers := w.load(w.bits(tinyBits)), w.load(value{w.table("laneNumbers", 0, 1, 2, 3)})
	indexes := w.AllocLocal(8 * lanes)

	n := w.loop("xs", lanes, func(i reg.Register) {
		x := w.load(memory(xs.Idx(i, 8), 1))
		stray := w.apply(w.VPCMPGTQ, tiny, x)
		index := w.subBits(w.shiftRight(x, bucketShift), first)
		index = w.or(w.apply(plain(w.VPANDN), stray, index), w.and(stray, laneNumbers))
		outside, signs := w.or(index, w.subBits(last, index)), w.GP32()
		w.VMOVMSKPD(outside[0], signs)
		w.TESTL(signs, signs)
		w.JNE(done)
		w.store(index, value{indexes})
		w.update(w.VPSUBQ, strays, stray)
		w.update(w.VPSUBQ, over, w.compare(x, greater, limit))
		w.update(w.VADDPD, sums, x)
		w.update(w.VADDPD, squares, w.mul(x, x))
		for lane := range lanes {
			bucket := w.GP64()
			w.MOVQ(indexes.Offset(8*lane), bucket)
			w.ADDQ(operand.U8(1), buckets.Idx(bucket, 8))
		}
	})

	w.store(w.subBits(w.load(value{buckets}), strays), value{buckets})
	w.store(sums, sumsAt)
	w.store(squares, squaresAt)
	w.store(over, value{indexes})
	count := w.GP64()
	w.MOVQ(indexes, count)
	for lane := 1; lane < lanes; lane++ {
		w.ADDQ(indexes.Offset(8*lane), count)
	}
	w.Store(n, w.Return("n"))
	w.Store(count, w.Return("over"))
}
