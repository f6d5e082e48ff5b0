package main

import (
	"math"

	"github.com/mmcloughlin/avo/reg"
)

// wide is how many registers the kernels of this file and of sums.go take at a step.
const wide = 2

const (
	ln2High     = 0x1.62e42feep-1
	ln2Low      = math.Ln2 - ln2High
	rounder     = 0x1.8p52
	expRange    = 708
	leastNormal = 0x1p-1022
)

func (w *writer) exp(x value) value {
	rounded := w.add(w.mul(x, w.number(math.Log2E)), w.number(rounder))
	k := w.sub(rounded, w.number(rounder))
	r := w.sub(w.sub(x, w.mul(k, w.number(ln2High))), w.mul(k, w.number(ln2Low)))
	q := w.mul(r, r)
	odd := w.mul(r, w.horner(q, 1, 1.0/33, 1.0/7920))
	even := w.horner(q, 2, 5.0/22, 1.0/396, 1.0/332640)
	y := w.add(w.div(w.add(odd, odd), w.sub(even, odd)), w.number(1))
	return w.addBits(y, w.shiftLeft(rounded, 52))
}

func (w *writer) log(x value) value {
	least := math.Float64bits(math.Sqrt2 / 2)
	shifted := w.addBits(x, w.bits(math.Float64bits(1)-least))
	k := w.sub(w.addBits(w.shiftRight(shifted, 52), w.number(0x1p52)), w.number(0x1p52+1023))
	m := w.addBits(w.and(shifted, w.bits(1<<52-1)), w.bits(least))
	s := w.div(w.sub(m, w.number(1)), w.add(m, w.number(1)))
	q := w.mul(s, s)
	qq := w.mul(q, q)
	odd := w.mul(q, w.horner(qq, 2.0/3, 2.0/7, 2.0/11, 2.0/15, 2.0/19))
	even := w.horner(qq, 2, 2.0/5, 2.0/9, 2.0/13, 2.0/17)
	return w.add(w.mul(k, w.number(math.Ln2)), w.mul(s, w.add(even, odd)))
}

func expKernel(w *writer) {
	w.begin("expAVX2", "func(xs []float64, slope, offset, scale float64) int")
	xs, slope, offset, scale := w.elements("xs"), w.argument("slope"), w.argument("offset"), w.argument("scale")
	n := w.loop("xs", wide*lanes, func(i reg.Register) {
		here := memory(xs.Idx(i, 8), wide)
		x := w.add(w.mul(w.load(here), slope), offset)
		w.stopUnless(w.compare(w.and(x, w.bits(math.MaxInt64)), lessOrEqual, w.number(expRange)))
		w.store(w.mul(w.exp(x), scale), here)
	})
	w.Store(n, w.ReturnIndex(0))
}

func logKernel(w *writer) {
	w.begin("logAVX2", "func(xs []float64) int")
	xs := w.elements("xs")
	n := w.loop("xs", wide*lanes, func(i reg.Register) {
		here := memory(xs.Idx(i, 8), wide)
		x := w.load(here)
		w.stopUnless(w.and(w.compare(x, greater, w.number(leastNormal)), w.compare(x, lessOrEqual, w.number(math.MaxFloat64))))
		w.store(w.log(x), here)
	})
	w.Store(n, w.ReturnIndex(0))
}

func gammaKernel(w *writer) {
	w.begin("gammaAVX2", "func(normals, exponentials []float64, c, d float64) int")
	normals, exponentials, c, d := w.elements("normals"), w.elements("exponentials"), w.argument("c"), w.argument("d")
	n := w.loop("normals", wide*lanes, func(i reg.Register) {
		normal, exponential := memory(normals.Idx(i, 8), wide), memory(exponentials.Idx(i, 8), wide)
		z := w.load(normal)
		w.store(w.add(w.mul(w.mul(z, z), w.number(0.5)), exponential), exponential)
		root := w.add(w.mul(z, c), w.number(1))
		v := w.max(w.mul(w.mul(root, root), root), w.number(leastNormal))
		w.store(v, normal)
		logarithm := w.log(v)
		fit := w.sub(logarithm, w.sub(w.load(normal), w.number(1)))
		w.store(w.add(w.mul(fit, d), exponential), exponential)
	})
	w.Store(n, w.ReturnIndex(0))
}
