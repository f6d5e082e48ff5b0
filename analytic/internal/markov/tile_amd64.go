package markov

import (
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/blas/blas64"
)

// A tile of the product fills twelve of the sixteen vector registers. The depth
// keeps a strip of b in the first cache, and the height a block of a in the second.
const (
	tileRows, tileCols = 6, 8
	blockDepth         = 256
	blockHeight        = 16 * tileRows
)

// addTile adds to a tile of c the product of depth ≥ 1 packed columns of a and rows of b.
//
//go:noescape
func addTile(c *float64, stride int, a, b *float64, depth int)

// mulAddTiled adds a·b to c and reports true, if the processor has AVX2 and the
// matrices are large enough to repay packing. Dense solvers spend nearly all
// their time here, and gonum's product keeps nothing in registers:
// BenchmarkMulAdd compares the two. The result does not depend on the cores used.
func mulAddTiled(c, a, b blas64.General) bool {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || min(a.Rows, a.Cols, b.Cols) < 24 {
		return false
	}
	across := newStrips(b.Cols, tileCols, a.Cols)
	for k := 0; k < a.Cols; k += blockDepth {
		depth := min(blockDepth, a.Cols-k)
		across.pack(b.Data[k*b.Stride:], b.Cols, 1, depth, b.Stride)
		var group sync.WaitGroup
		workers := min(runtime.GOMAXPROCS(0), (a.Rows-1)/blockHeight+1)
		for w := range workers {
			group.Go(func() {
				down := newStrips(min(a.Rows, blockHeight), tileRows, depth)
				for i := w * blockHeight; i < a.Rows; i += workers * blockHeight {
					down.pack(a.Data[i*a.Stride+k:], min(blockHeight, a.Rows-i), a.Stride, depth, 1)
					mulBlock(c.Data[i*c.Stride:], c.Stride, down, across)
				}
			})
		}
		group.Wait()
	}
	return true
}

// strips holds lines (rows of a or columns of b) interleaved a few at a time, in
// the order that addTile reads them.
type strips struct {
	data                []float64
	width, lines, depth int
	used                []int // first line of each strip that is not all 0
}

func newStrips(lines, width, depth int) *strips {
	return &strips{data: make([]float64, (lines+width)*min(depth, blockDepth)), width: width}
}

func (s *strips) pack(from []float64, lines, lineStep, depth, depthStep int) {
	s.lines, s.depth, s.used = lines, depth, s.used[:0]
	for first := 0; first < lines; first += s.width {
		strip := s.data[first*depth:][:s.width*depth]
		clear(strip)
		for line := range min(s.width, lines-first) {
			source := from[(first+line)*lineStep:]
			for k := range depth {
				strip[k*s.width+line] = source[k*depthStep]
			}
		}
		if slices.ContainsFunc(strip, func(x float64) bool { return x != 0 }) {
			s.used = append(s.used, first)
		}
	}
}

func mulBlock(c []float64, stride int, a, b *strips) {
	for _, j := range b.used {
		for _, i := range a.used {
			rows, cols := min(tileRows, a.lines-i), min(tileCols, b.lines-j)
			if rows == tileRows && cols == tileCols {
				addTile(&c[i*stride+j], stride, &a.data[i*a.depth], &b.data[j*b.depth], a.depth)
				continue
			}
			var edge [tileRows][tileCols]float64
			addTile(&edge[0][0], tileCols, &a.data[i*a.depth], &b.data[j*b.depth], a.depth)
			for r := range rows {
				for k, x := range edge[r][:cols] {
					c[(i+r)*stride+j+k] += x
				}
			}
		}
	}
}
