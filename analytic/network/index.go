package network

import (
	"bytes"
	"hash/maphash"
)

// An index numbers keys in the order in which it first sees them. A map of strings
// would take three times the memory, and give the collector millions of pointers to follow.
type index struct {
	keys  []byte
	ends  []int   // key i is keys[ends[i]:ends[i+1]]
	slots []int32 // a hash table of 1 + number; 0 is free
	seed  maphash.Seed
}

func newIndex() *index {
	return &index{ends: []int{0}, slots: make([]int32, 64), seed: maphash.MakeSeed()}
}

func (x *index) len() int { return len(x.ends) - 1 }

func (x *index) key(number int) []byte { return x.keys[x.ends[number]:x.ends[number+1]] }

// number returns a key's number, and gives it the next if it has none.
func (x *index) number(key []byte) int {
	slot := x.find(key)
	if *slot != 0 {
		return int(*slot) - 1
	}
	x.keys = append(x.keys, key...)
	x.ends = append(x.ends, len(x.keys))
	*slot = int32(x.len())
	if 2*x.len() > len(x.slots) {
		x.slots = make([]int32, 2*len(x.slots))
		for number := range x.len() {
			*x.find(x.key(number)) = int32(number + 1)
		}
	}
	return x.len() - 1
}

func (x *index) find(key []byte) *int32 {
	mask := uint64(len(x.slots) - 1)
	for at := maphash.Bytes(x.seed, key); ; at++ {
		slot := &x.slots[at&mask]
		if *slot == 0 || bytes.Equal(x.key(int(*slot)-1), key) {
			return slot
		}
	}
}
