package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanes is how many numbers a register holds.
const lanes = 4

// Predicates of VCMPPD. Both are false for NaN.
const (
	lessOrEqual = operand.U8(0x12)
	greater     = operand.U8(0x1e)
)

// A writer adds instructions to a file, in terms of values.
type writer struct {
	*build.Context
	constants map[uint64]operand.Mem
}

// A value is a few registers that get the same operations. Their instructions are
// interleaved, so that one's latency hides behind the others. A value of one operand
// stands for any number, and a value in memory may only be a second argument.
type value []operand.Op

func (v value) at(i int) operand.Op { return v[i%len(v)] }

// An instruction takes its operands in the assembler's order: sources reversed, then the result.
type instruction func(...operand.Op)

// plain adapts an instruction that has no form with a mask.
func plain(op func(b, a, result operand.Op)) instruction {
	return func(o ...operand.Op) { op(o[0], o[1], o[2]) }
}

// fresh returns a value in n new registers, each of which set gives its content.
func (w *writer) fresh(n int, set func(i int, register operand.Op)) value {
	v := make(value, n)
	for i := range v {
		v[i] = w.YMM()
		set(i, v[i])
	}
	return v
}

func (w *writer) apply(op instruction, a, b value) value {
	return w.fresh(len(a), func(i int, result operand.Op) { op(b.at(i), a[i], result) })
}

// fold joins a value's registers into one, in order.
func fold(join func(a, b value) value, v value) operand.Op {
	all := v[:1]
	for _, next := range v[1:] {
		all = join(all, value{next})
	}
	return all[0]
}

// update is apply with the result in a.
func (w *writer) update(op instruction, a, b value) {
	for i := range a {
		op(b.at(i), a[i], a[i])
	}
}

func (w *writer) add(a, b value) value { return w.apply(w.VADDPD, a, b) }
func (w *writer) sub(a, b value) value { return w.apply(w.VSUBPD, a, b) }
func (w *writer) mul(a, b value) value { return w.apply(w.VMULPD, a, b) }
func (w *writer) div(a, b value) value { return w.apply(w.VDIVPD, a, b) }
func (w *writer) max(a, b value) value { return w.apply(w.VMAXPD, a, b) }

// The next six work on the bits.

func (w *writer) and(a, b value) value     { return w.apply(plain(w.VPAND), a, b) }
func (w *writer) or(a, b value) value      { return w.apply(plain(w.VPOR), a, b) }
func (w *writer) addBits(a, b value) value { return w.apply(w.VPADDQ, a, b) }
func (w *writer) subBits(a, b value) value { return w.apply(w.VPSUBQ, a, b) }

func (w *writer) shiftLeft(a value, n uint8) value {
	return w.apply(w.VPSLLQ, a, value{operand.U8(n)})
}

func (w *writer) shiftRight(a value, n uint8) value {
	return w.apply(w.VPSRLQ, a, value{operand.U8(n)})
}

// compare returns all ones in the lanes where the predicate holds of a and b.
func (w *writer) compare(a value, predicate operand.U8, b value) value {
	return w.apply(func(o ...operand.Op) { w.VCMPPD(predicate, o[0], o[1], o[2]) }, a, b)
}

// horner returns c[0] + x·c[1] + x²·c[2] + ...
func (w *writer) horner(x value, c ...float64) value {
	if len(c) == 2 {
		return w.add(w.mul(x, w.number(c[1])), w.number(c[0]))
	}
	return w.add(w.mul(w.horner(x, c[1:]...), x), w.number(c[0]))
}

// number returns a constant in memory.
func (w *writer) number(x float64) value { return w.bits(math.Float64bits(x)) }

func (w *writer) bits(b uint64) value {
	if _, ok := w.constants[b]; !ok {
		w.constants[b] = w.table(fmt.Sprintf("c%016x", b), b, b, b, b)
	}
	return value{w.constants[b]}
}

func (w *writer) table(name string, words ...uint64) operand.Mem {
	m := w.StaticGlobal(name)
	w.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, word := range words {
		w.AppendDatum(operand.U64(word))
	}
	return m
}

func (w *writer) zeros(registers int) value {
	return w.fresh(registers, func(_ int, r operand.Op) { w.VPXOR(r, r, r) })
}

// memory returns the value that so many registers would load from an address.
func memory(at operand.Mem, registers int) value {
	v := make(value, registers)
	for i := range v {
		v[i] = at.Offset(8 * lanes * i)
	}
	return v
}

func (w *writer) load(from value) value {
	return w.fresh(len(from), func(i int, r operand.Op) { w.VMOVUPD(from[i], r) })
}

func (w *writer) store(v, to value) {
	for i := range v {
		w.VMOVUPD(v[i], to[i])
	}
}

// broadcast returns the number at an address, in every lane.
func (w *writer) broadcast(from operand.Op) value {
	return w.fresh(1, func(_ int, r operand.Op) { w.VBROADCASTSD(from, r) })
}

// low returns the first half of a register.
func low(register operand.Op) reg.Register { return register.(reg.VecVirtual).AsX() }

// total returns the sum of a value: its registers in order, and then lanes (0 + 2) + (1 + 3).
func (w *writer) total(v value) reg.Register {
	sum, pair, second := fold(w.add, v), w.XMM(), w.XMM()
	w.VEXTRACTF128(operand.U8(1), sum, pair)
	w.VADDPD(pair, low(sum), pair)
	w.VUNPCKHPD(pair, pair, second)
	w.VADDSD(second, pair, pair)
	return pair
}

// done labels the end of a kernel's loop.
const done = operand.LabelRef("done")

// begin starts a function, whose signature must match its declaration in Go.
func (w *writer) begin(name, signature string) {
	w.Function(name)
	w.Attributes(attr.NOSPLIT)
	w.SignatureExpr(signature)
}

// address returns where an argument or a result lies.
func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// argument returns an argument of 64 bits, in every lane.
func (w *writer) argument(name string) value { return w.broadcast(address(w.Param(name))) }

// pointer returns what an argument points to.
func (w *writer) pointer(name string) operand.Mem {
	return operand.Mem{Base: w.Load(w.Param(name), w.GP64())}
}

// elements returns the start of a slice.
func (w *writer) elements(name string) operand.Mem {
	return operand.Mem{Base: w.Load(w.Param(name).Base(), w.GP64())}
}

// loop runs its body at each step through a slice, while a whole step is left or until
// the body jumps to done. It returns how many elements were passed.
func (w *writer) loop(slice string, step int, body func(i reg.Register)) reg.Register {
	i, last := w.GP64(), w.Load(w.Param(slice).Len(), w.GP64())
	w.XORQ(i, i)
	w.SUBQ(operand.U8(step), last)
	w.JL(done)
	w.Label("loop")
	body(i)
	w.ADDQ(operand.U8(step), i)
	w.CMPQ(i, last)
	w.JLE(operand.LabelRef("loop"))
	w.Label(string(done))
	return i
}

// stopUnless leaves the loop unless a comparison holds in every lane.
func (w *writer) stopUnless(holds value) {
	signs := w.GP32()
	w.VMOVMSKPD(fold(w.and, holds), signs)
	w.CMPL(signs, operand.U8(1<<lanes-1))
	w.JNE(done)
}
